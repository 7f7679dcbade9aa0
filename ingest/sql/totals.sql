-- The passes over the per-test calls. Everything later reads these far smaller tables.

CREATE OR REPLACE TEMP TABLE modelled AS
SELECT function_id, file_id FROM run_functions WHERE included;

-- A pair of functions over all tests.
CREATE OR REPLACE TEMP TABLE function_calls AS
SELECT caller_id, callee_id, sum(count)::BIGINT AS count FROM run_calls GROUP BY ALL;

INSERT INTO store.file_calls
SELECT store.shown_run(), callers.file_id, callees.file_id, sum(count)
FROM function_calls
JOIN modelled AS callers ON callers.function_id = caller_id
JOIN modelled AS callees ON callees.function_id = callee_id
GROUP BY ALL
ORDER BY ALL;

-- Control arrives in a file by a call, by a return and when a process starts.
INSERT INTO store.exposures
SELECT store.shown_run(), test_id, file_id, sum(visits)
FROM (
    SELECT test_id, file_id, sum(count) AS visits FROM run_calls JOIN modelled ON function_id = callee_id GROUP BY ALL
    UNION ALL
    SELECT test_id, file_id, sum(count) FROM run_calls JOIN modelled ON function_id = caller_id GROUP BY ALL
    UNION ALL
    SELECT test_id, file_id, 1 FROM run_processes JOIN modelled ON function_id = entry_id
    UNION ALL
    SELECT test_id, file_id, count FROM run_flat_calls JOIN modelled USING (function_id)
    WHERE getvariable('transfers') = 'counts'
)
GROUP BY ALL
ORDER BY ALL;

UPDATE store.tests SET profiled = true
WHERE run_id = store.shown_run() AND test_id IN (SELECT test_id FROM run_exposures);

INSERT INTO store.file_times
SELECT store.shown_run(), file_id, sum(nanoseconds)
FROM run_samples
JOIN modelled USING (function_id)
SEMI JOIN run_exposures USING (file_id)
GROUP BY ALL
ORDER BY ALL;

-- The spectrum of a function: one bit for each test, set if the test executes it.
SET VARIABLE last_test = (SELECT max(test_id) FROM run_tests);

CREATE OR REPLACE TEMP VIEW executed AS
SELECT test_id, callee_id AS function_id FROM run_calls
UNION ALL SELECT test_id, entry_id FROM run_processes
UNION ALL SELECT test_id, function_id FROM run_flat_calls
UNION ALL SELECT test_id, function_id FROM run_frames;

CREATE OR REPLACE TEMP TABLE spectra AS
SELECT function_id, bitstring_agg(test_id, 0, getvariable('last_test')) AS tests FROM executed GROUP BY ALL;

INSERT INTO store.function_totals
WITH verdicts AS (
    SELECT
        bitstring_agg(test_id, 0, getvariable('last_test')) FILTER (verdict = 'pass') AS passed,
        bitstring_agg(test_id, 0, getvariable('last_test')) FILTER (verdict = 'fail') AS failed
    FROM run_tests
),
calls AS (
    SELECT function_id, sum(count) AS calls
    FROM (SELECT callee_id AS function_id, count FROM function_calls UNION ALL SELECT function_id, count FROM run_flat_calls)
    GROUP BY ALL
)
SELECT store.shown_run(), function_id, coalesce(calls, 0),
    coalesce(bit_count(tests & passed), 0), coalesce(bit_count(tests & failed), 0)
FROM spectra
CROSS JOIN verdicts
LEFT JOIN calls USING (function_id)
ORDER BY ALL;

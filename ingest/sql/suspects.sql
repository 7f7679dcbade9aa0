-- Ranks the files that each failed test executed, from profiles alone. docs/attribution.md measures it.

-- A function is suspicious if tests that execute it fail more than others do, and few passing tests clear it.
-- Ochiai's score would favour what every test runs, since a suite's failures have many causes.
-- The weights are whole numbers so that their sums are the same in any order.
CREATE OR REPLACE TEMP TABLE suspicious AS
WITH suite AS (
    SELECT avg((verdict = 'fail')::INTEGER) AS failure_rate
    FROM run_tests WHERE profiled AND verdict IN ('pass', 'fail')
),
weighed AS (
    SELECT function_id, file_id,
        greatest((failed + 2 * failure_rate) / (failed + passed + 2) - failure_rate, 1e-4) AS excess,
        round(1e12 * excess / sqrt(1 + passed))::BIGINT AS weight
    FROM run_function_totals JOIN modelled USING (function_id) JOIN spectra USING (function_id), suite
    WHERE failed > 0 AND is_first_copy
)
SELECT function_id, file_id, weight, row_number() OVER (ORDER BY weight DESC, function_id) AS place FROM weighed;

INSERT INTO store.suspects
WITH by_file AS (
    SELECT test_id, file_id, sum(weight) / 1e12 / sqrt(count(*)) AS score, min(place) AS place
    FROM (SELECT * FROM spectra JOIN suspicious USING (function_id))
    JOIN (SELECT test_id FROM run_tests WHERE verdict = 'fail') ON get_bit(tests, test_id) = 1
    GROUP BY ALL
),
-- Headers hold helpers that all code shares. The tests' own code and `?` come after all else.
by_spectrum AS (
    SELECT test_id, file_id, function_id,
        score * CASE WHEN name = '?' OR is_test_code(name) THEN 1e-9 WHEN is_header(name) THEN 0.1 ELSE 1 END AS score
    FROM by_file JOIN run_files USING (file_id) JOIN (SELECT place, function_id FROM suspicious) USING (place)
),
-- The innermost frame of a crash goes above all of those, and outer frames ever lower.
by_stack AS (
    SELECT test_id, file_id, function_id, 2 * best / (1 + depth) AS score
    FROM run_frames
    JOIN modelled USING (function_id)
    SEMI JOIN (FROM run_files WHERE built AND NOT is_test_code(name)) USING (file_id)
    JOIN (SELECT test_id, max(score) AS best FROM by_spectrum GROUP BY ALL) USING (test_id)
),
best AS (
    FROM (FROM by_spectrum UNION ALL FROM by_stack)
    QUALIFY row_number() OVER (PARTITION BY test_id, file_id ORDER BY score DESC, function_id) = 1
)
SELECT store.shown_run(), test_id, file_id,
    row_number() OVER (PARTITION BY test_id ORDER BY score DESC, file_id) AS rank, score, function_id
FROM best
ORDER BY test_id, rank;

-- Turns the leads into attributions: each failure hands out a total weight of 1.
-- policy: share or single.

CREATE OR REPLACE TEMP MACRO spelled(origin, revision, author, date) AS CASE origin
    WHEN 'changelog' THEN format('The ChangeLog entry of {} by {}', date::DATE, author)
    WHEN 'ticket' THEN format('Ticket {}', revision)
    ELSE format('The {} commit {}of {} by {}', origin, coalesce(left(revision, 10) || ' ', ''), date::DATE, author)
    END;

-- The most trusted method that answers. A regression goes to what broke it, until a later pass shows the fix.
CREATE OR REPLACE TEMP TABLE traced AS
WITH best AS (
    SELECT leads.* FROM leads JOIN failures USING (test_id) ANTI JOIN user_blame USING (test_id)
    QUALIFY rank() OVER (PARTITION BY test_id ORDER BY list_position(
        if(last_pass IS NULL, ['I', 'II', 'III', 'IV'], ['III', 'regression', 'I', 'II', 'IV']), method)) = 1
),
-- A source file that the test did not execute is cleared if it executed another. A header keeps half a share,
-- since its macros and inlined code leave no trace in a profile.
executed_first AS (
    SELECT best.*, CASE
        WHEN visits IS NOT NULL OR count(visits) OVER (PARTITION BY test_id) = 0 THEN 1
        WHEN regexp_matches(name, '\.(h|hh|hpp|hxx|tcc)$') AND NOT is_ambiguous THEN 0.5
        END AS share
    FROM best
    JOIN run_files USING (file_id)
    JOIN (SELECT change_id, file_id, min(choices) > 1 AS is_ambiguous FROM source_touches GROUP BY ALL)
        USING (change_id, file_id)
    LEFT JOIN run_exposures USING (test_id, file_id)
    QUALIFY share IS NOT NULL
)
SELECT test_id, method, file_id, max(share) AS share,
    array_to_string(list_sort(list(DISTINCT spelled(origin, revision, author, date) || ' ' || reason || '.'))[:3], ' ')
        AS evidence,
    list_sort(list_distinct(list(change_id) || list(via_id))) AS change_ids
FROM executed_first
JOIN store.changes USING (change_id)
GROUP BY test_id, method, file_id;

INSERT INTO store.problems (run_id, severity, code, message)
SELECT store.shown_run(), 'warning', 'ambiguous-path', format(
    'The history names {}, which can be any of {}. Those that a failed test executed share its blame.',
    shown, array_to_string(list_sort(list(DISTINCT name)), ', '))
FROM source_touches
JOIN run_files USING (file_id)
WHERE choices > 1 AND change_id IN (SELECT unnest(change_ids) FROM traced)
GROUP BY shown;

CREATE OR REPLACE TEMP TABLE component_visits AS
SELECT component, sum(visits) AS visits FROM run_exposures JOIN run_files USING (file_id) GROUP BY ALL;

-- `share` is in proportion to the weight.
CREATE OR REPLACE TEMP TABLE shares AS
WITH known AS (
    SELECT test_id, 'user' AS method, file_id, component, 1.0::DOUBLE AS share, evidence, []::INTEGER[] AS change_ids
    FROM user_blame
    UNION ALL
    SELECT test_id, method, file_id, component, share, evidence, change_ids FROM traced JOIN run_files USING (file_id)
),
guessed AS (
    -- The likeliest suspects, less those that score far below the first.
    SELECT test_id, 'suspects', file_id, component, score / rank,
        format('No history explains it. This is suspect {}: {} {}.', rank, functions.name,
            if(on_stack.test_id IS NOT NULL, 'is on the stack of the crash',
                format('runs in {} failed and {} passed tests', failed, passed))), []
    FROM run_suspects
    SEMI JOIN failures USING (test_id)
    ANTI JOIN known USING (test_id)
    JOIN run_files USING (file_id)
    LEFT JOIN run_functions AS functions USING (function_id)
    LEFT JOIN run_function_totals USING (function_id)
    LEFT JOIN (SELECT DISTINCT test_id, function_id FROM run_frames) AS on_stack USING (test_id, function_id)
    QUALIFY rank <= 5 AND score > max(score) OVER (PARTITION BY test_id) / 3
)
FROM known
UNION ALL
FROM guessed
UNION ALL
SELECT test_id, 'spread', NULL, coalesce(component, '?'), coalesce(visits, 1),
    'It has no profile and no history explains it, so it is spread over the components by their visits.', []
FROM failures
ANTI JOIN known USING (test_id)
ANTI JOIN guessed USING (test_id)
LEFT JOIN component_visits ON true;

SET VARIABLE entry_component = coalesce(
    (SELECT first(state ORDER BY count DESC, state) FROM run_starts WHERE level = 'component'),
    (SELECT first(component ORDER BY visits DESC, component) FROM component_visits));

INSERT INTO store.problems (run_id, severity, code, message)
SELECT store.shown_run(), 'note', 'never-ran', format(
    '{} failure(s) are blamed on {}, which no profile shows to have run. That weight goes to {}.',
    count(DISTINCT test_id), component, getvariable('entry_component'))
FROM shares
ANTI JOIN component_visits USING (component)
WHERE getvariable('entry_component') IS NOT NULL
GROUP BY component;

UPDATE store.tests SET left_out = 'single'
WHERE run_id = store.shown_run() AND getvariable('policy') = 'single' AND test_id IN (
    SELECT test_id FROM shares GROUP BY test_id
    HAVING count(DISTINCT component) > 1 OR bool_or(method IN ('suspects', 'spread')));

INSERT INTO store.attributions
SELECT store.shown_run(), test_id, method, file_id,
    if(visits IS NULL, coalesce(getvariable('entry_component'), component), component),
    if(left_out IS NULL, share / totals.total, 0), evidence, change_ids
FROM shares
JOIN (SELECT test_id, sum(share ORDER BY share) AS total FROM shares GROUP BY ALL) AS totals USING (test_id)
JOIN run_tests USING (test_id)
LEFT JOIN component_visits USING (component)
ORDER BY ALL;

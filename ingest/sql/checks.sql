-- What a reader of the figures should know about the inputs as a whole.

CREATE OR REPLACE TEMP TABLE findings AS
WITH counts AS (
    SELECT
        count(*) FILTER (verdict IN ('pass', 'fail')) AS judged,
        count(*) FILTER (profiled) AS profiled,
        count(*) FILTER (profiled AND verdict = 'unknown') AS strays,
        min(name) FILTER (profiled AND verdict = 'unknown') AS stray,
        min(name) FILTER (NOT profiled AND verdict IN ('pass', 'fail')) AS bare
    FROM run_tests
),
placed AS (
    SELECT sum(visits) FILTER (name = '?') / sum(visits) AS unplaced FROM run_exposures JOIN run_files USING (file_id)
)
SELECT unnest([
    CASE WHEN judged = 0 THEN ('no-verdicts',
        'No test passed or failed, so there is no observed reliability. Add a verdict file (DejaGnu, JUnit, TAP '
        || 'or CSV), or run the tests with `archrel record`.') END,
    CASE WHEN profiled = 0 THEN ('no-profiles',
        'No profile of an included program was read, so there are no components. Build with `-pg -g` and run '
        || 'the tests with `archrel record`, or set GMON_OUT_PREFIX for each.') END,
    CASE WHEN judged > 0 AND strays > 0 THEN ('profiles-without-verdict', format(
        '{} profiled test(s) have no verdict, such as ''{}''. Name a profile''s folder or file after its test{}.',
        strays, stray, coalesce(', as in ''' || bare || '''', ''))) END,
    CASE WHEN unplaced > 0.05 THEN ('no-debug-info', format(
        '{:.0f}% of visits are in functions whose file is unknown (?). Build with -g, and give the executable '
        || 'with --exe, a table from `nm -l` with --symbols, or a ctags file.', 100 * unplaced)) END,
    CASE WHEN profiled > 0 AND getvariable('transfers') = 'counts' THEN ('no-chain',
        'The inputs give visits but no moves between files, so there is no composite result. Add call graphs '
        || '(-pg), an ordered block trace, or the sources.') END
]) AS finding
FROM counts, placed;

INSERT INTO store.problems (run_id, severity, code, message)
SELECT store.shown_run(), 'warning', finding[1], finding[2] FROM findings WHERE finding IS NOT NULL;

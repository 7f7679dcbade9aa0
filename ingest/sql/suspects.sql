-- Ranks the files that each failed test executed, from profiles alone.

INSERT INTO store.suspects
WITH scored AS (
    SELECT function_id, file_id, failed / sqrt((failed + passed) * (SELECT count(*) FROM run_tests WHERE verdict = 'fail')) AS score
    FROM run_function_totals JOIN modelled USING (function_id) WHERE failed > 0
),
by_file AS (
    SELECT test_id, file_id, max(score) AS score, first(function_id ORDER BY score DESC, function_id) AS function_id
    FROM spectra JOIN scored USING (function_id)
    JOIN run_tests ON verdict = 'fail' AND get_bit(tests, test_id) = 1
    GROUP BY ALL
)
SELECT store.shown_run(), test_id, file_id, row_number() OVER (PARTITION BY test_id ORDER BY score DESC, file_id), score, function_id
FROM by_file ORDER BY ALL;

-- Stores the chain, and says which components had to be joined to the entry.

INSERT INTO store.starts SELECT store.shown_run(), level, state, count FROM beginnings ORDER BY ALL;

INSERT INTO store.transitions
SELECT store.shown_run(), level, source, target, sum(count) FROM edges GROUP BY ALL HAVING sum(count) > 0 ORDER BY ALL;

INSERT INTO store.problems (run_id, severity, code, message)
SELECT store.shown_run(), 'note', 'joined-to-entry', format(
    'No call leads from the entry to {}, which callbacks or threads must have reached. It is joined to {}.',
    state, entry)
FROM joined
WHERE level = 'component'
ORDER BY state;

"""Mathematics on arrays and small typed values. No files, no DuckDB, no printing."""

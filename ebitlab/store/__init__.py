"""The store: a folder of parquet files with one row per cell. See docs/results.md."""

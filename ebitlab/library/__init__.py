"""The functions that `import ebitlab` adds to those of `partitioner`."""

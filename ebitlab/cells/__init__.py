"""Computing cells in worker processes, for a sweep and for `benchmark` alike."""

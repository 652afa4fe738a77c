"""A suite run at each commit, and the comparison of two sets of results."""

EBITS_TOLERANCE = 0.01
TIME_TOLERANCE = 0.25

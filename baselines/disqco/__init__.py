"""The adapter to DISQCO, the code of the paper, which is installed separately."""

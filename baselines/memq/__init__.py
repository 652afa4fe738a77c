"""The adapter to memq-dqc, which is installed separately."""

"""Where circuits come from, other than a generator."""

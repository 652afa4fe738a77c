"""The code and the machine behind a result."""

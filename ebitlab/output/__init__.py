"""Writing to files and to the terminal."""

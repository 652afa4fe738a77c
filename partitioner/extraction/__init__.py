"""The distributed circuit and its files."""

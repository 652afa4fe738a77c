"""Judging any distributed circuit against its input, knowing only quantum mechanics."""

"""Burt, Chen and Leung's experiments: their terms, their figures, and what became of each claim."""

"""The layered circuit, and what is derived from it."""

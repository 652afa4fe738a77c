"""Resynthesis of two-qubit blocks, and undoing what a transpiler leaves around them."""

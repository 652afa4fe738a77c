"""Lowering circuits to U and CP, and layering them into arrays."""

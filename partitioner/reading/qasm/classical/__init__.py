"""OpenQASM's classical values, known or measured."""

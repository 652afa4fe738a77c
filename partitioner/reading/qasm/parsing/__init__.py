"""From OpenQASM text to syntax trees."""

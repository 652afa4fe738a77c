"""How the challenge's problems were made, and measurements of it."""

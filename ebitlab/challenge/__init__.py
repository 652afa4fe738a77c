"""The challenge: frozen problems, and the judging of anyone's answers to them."""

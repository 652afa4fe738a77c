"""Equal circuits that need fewer e-bits. `resynthesis.py` lists the steps."""

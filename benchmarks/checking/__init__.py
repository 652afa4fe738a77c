"""Evidence for `ebitlab.check`, from a simulator and compilers that share no code with it."""

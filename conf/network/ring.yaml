shape: ring

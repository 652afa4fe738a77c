shape: grid

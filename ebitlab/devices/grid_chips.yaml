# Four chips of 3 × 4 qubits in a square, each linked to its two neighbours.
qpus:
  - {name: north_west, coupling: grid 3x4}
  - {name: north_east, coupling: grid 3x4}
  - {name: south_west, coupling: grid 3x4}
  - {name: south_east, coupling: grid 3x4}
links:
  - {between: [north_west, north_east], ports: [7, 4]}
  - {between: [south_west, south_east], ports: [7, 4]}
  - {between: [north_west, south_west], ports: [9, 1]}
  - {between: [north_east, south_east], ports: [10, 2]}

# Three heavy-hex chips of 19 qubits, each linked to both others. The ports, 2 and 6, are the two
# qubits with a single coupler.
qpus:
  - {name: a, coupling: heavy_hex 3}
  - {name: b, coupling: heavy_hex 3}
  - {name: c, coupling: heavy_hex 3}
links:
  - {between: [a, b], ports: [2, 6]}
  - {between: [b, c], ports: [2, 6]}
  - {between: [c, a], ports: [2, 6]}

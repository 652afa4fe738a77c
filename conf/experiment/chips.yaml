# @package _global_
# E-bits, SWAPs and two-qubit depth on linked grid and heavy-hex chips. This one is not the paper's.
verify: true

circuit:
  qubits: 32

hydra:
  sweeper:
    params:
      circuit: hubbard,pauli,multiplier,qft,qaoa
      seed: range(2)
      network: grid_chips,heavy_hex_chips
      method: resynth,anneal,mlfm_r,qiskit_sabre

quick_grid:
  circuit: qft
  seed: 0

# @package _global_
# Chemistry, Hamiltonian simulation, search and arithmetic. This one is not the paper's.
defaults:
  - /sized

hydra:
  sweeper:
    params:
      size: small,medium,large
      circuit: uccsd,hubbard,pauli,grover,multiplier
      seed: range(3)
      qpus: 2,4
      comm_qubits: null,4

quick_grid:
  size: small
  seed: 0
  qpus: 4

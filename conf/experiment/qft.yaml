# @package _global_
# The quantum Fourier transform.
defaults:
  - /paper
  - override /circuit: qft

hydra:
  sweeper:
    params:
      circuit.qubits: range(16,97,16)
      seed: range(5)
      qpus: 2,4

quick_grid:
  circuit.qubits: 16,32
  seed: 0

# @package _global_
# Quantum volume.
defaults:
  - /paper
  - override /circuit: qv

hydra:
  sweeper:
    params:
      circuit.qubits: range(16,97,16)
      seed: range(5)
      qpus: 2,4

quick_grid:
  circuit.qubits: 16,32
  seed: 0

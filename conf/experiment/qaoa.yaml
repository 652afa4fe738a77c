# @package _global_
# One round of QAOA for MaxCut.
defaults:
  - /paper
  - override /circuit: qaoa

hydra:
  sweeper:
    params:
      circuit.qubits: range(16,97,16)
      seed: range(5)
      qpus: 2,4

quick_grid:
  circuit.qubits: 16,32
  seed: 0

# @package _global_
# Large CP-fraction circuits on few QPUs.
defaults:
  - /paper
  - override /circuit: cp_fraction

hydra:
  sweeper:
    params:
      circuit.qubits: range(128,257,32)
      seed: range(5)
      qpus: 2,4

quick_grid:
  circuit.qubits: 128
  seed: 0

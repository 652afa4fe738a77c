# @package _global_
# CP-fraction circuits, with one more QPU for every eight qubits.
defaults:
  - /paper
  - override /circuit: cp_fraction

qpus: ${quotient:${circuit.qubits},8}

hydra:
  sweeper:
    params:
      circuit.qubits: range(16,97,8)
      circuit.fraction: 0.3,0.5,0.7,0.9
      seed: range(5)

quick_grid:
  circuit.qubits: 16,32
  seed: 0

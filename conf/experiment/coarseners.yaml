# @package _global_
# The coarseners by size.
defaults:
  - /paper
  - override /circuit: cp_fraction

qpus: ${quotient:${circuit.qubits},8}

hydra:
  sweeper:
    params:
      circuit.qubits: range(16,65,8)
      seed: range(5)
      method: fm,mlfm_w,mlfm_b,mlfm_r

quick_grid:
  circuit.qubits: 16,24,32

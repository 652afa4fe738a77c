# @package _global_
# The output distribution of an extracted circuit, beside the original's.
defaults:
  - /paper
  - override /circuit: cp_fraction

circuit:
  qubits: 8
  depth: 20
qpus: 2
shots: 8192

hydra:
  sweeper:
    params:
      seed: range(3)
      method: mlfm_r

quick_grid:
  seed: 0
  shots: 1024

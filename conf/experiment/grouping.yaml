# @package _global_
# FM with and without gate grouping, on 100 CP-fraction circuits for each fraction.
defaults:
  - /paper
  - override /circuit: cp_fraction

hydra:
  sweeper:
    params:
      circuit.fraction: 0.3,0.5,0.7
      seed: range(100)
      method.grouping: true,false
      method: fm

quick_grid:
  seed: range(5)

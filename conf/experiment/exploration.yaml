# @package _global_
# Exploratory against plain FM, pass by pass.
defaults:
  - /paper
  - override /circuit: cp_fraction

method:
  trace: true

hydra:
  sweeper:
    params:
      seed: range(10)
      method.explore: true,false
      method: fm

quick_grid:
  seed: range(4)

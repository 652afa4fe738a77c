# @package _global_
# The moves allowed in a pass of FM, from 2.5% to all of the 1,024 nodes.
defaults:
  - /paper
  - override /circuit: cp_fraction

hydra:
  sweeper:
    params:
      seed: range(10)
      method.max_moves: 26,51,102,128,154,205,307,512,768,1024
      method.explore: true,false
      method: fm

quick_grid:
  method.max_moves: 26,128,512,1024

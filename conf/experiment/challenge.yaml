# @package _global_
# A method's entry to the challenge. This one is not the paper's.
defaults:
  - override /circuit: challenge

hydra:
  sweeper:
    params:
      circuit.name: all

quick_grid:
  circuit.name: quick

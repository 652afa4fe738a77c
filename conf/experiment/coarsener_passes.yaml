# @package _global_
# The coarseners pass by pass, with and without exploring and the cap on moves.
# There are 1,024 nodes, so that many moves are no cap.
defaults:
  - /paper
  - override /circuit: cp_fraction

method:
  trace: true

hydra:
  sweeper:
    params:
      seed: range(10)
      method.max_moves: null,1024
      method.explore: true,false
      method: fm,mlfm_w,mlfm_b,mlfm_r

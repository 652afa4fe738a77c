# @package _global_
# What the bundled experiments share.
lowering: paper
verify: true
quick_grid:
  seed: range(2)

hydra:
  sweeper:
    params:
      method: anneal,mlfm_r,fgp_roee,mtkahypar # the paper places circuits as they are written

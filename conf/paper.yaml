# @package _global_
# What the bundled experiments share.
lowering: paper
verify: true
quick_grid:
  seed: range(2)

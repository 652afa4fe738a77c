# @package _global_
# The circuits of `algorithms`, as written and transpiled. This one is not the paper's.
defaults:
  - /sized

hydra:
  sweeper:
    params:
      circuit: uccsd,hubbard,pauli,grover,multiplier
      spelling: null,cx_0,cx_3,cz_1,cz_2,ecr_1,ecr_3
      seed: range(2)

quick_grid:
  circuit: hubbard,multiplier
  spelling: null,cz_2
  seed: 0

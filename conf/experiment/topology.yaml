# @package _global_
# E-bits by the way in which six QPUs are linked. This one is not the paper's.
defaults:
  - /paper

circuit:
  qubits: 48
qpus: 6

hydra:
  sweeper:
    params:
      circuit: cp_fraction,qft,qaoa,qv
      seed: range(5)
      network: all_to_all,grid,star,ring,line

quick_grid:
  circuit: cp_fraction,qft
  seed: 0
  network: all_to_all,line

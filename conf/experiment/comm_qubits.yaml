# @package _global_
# E-bits against the communication qubits of each QPU. This one is not the paper's.
defaults:
  - /paper

circuit:
  qubits: 48

hydra:
  sweeper:
    params:
      circuit: cp_fraction,qft,qaoa,qv
      seed: range(5)
      comm_qubits: 2,4,8,16,null

quick_grid:
  circuit: cp_fraction,qft
  seed: 0
  comm_qubits: 2,null

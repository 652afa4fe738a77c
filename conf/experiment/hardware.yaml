# @package _global_
# Duration and fidelity against the communication qubits of each QPU. This one is not the paper's.
defaults:
  - /sized

size: small

hydra:
  sweeper:
    params:
      circuit: uccsd,hubbard,qft,qaoa
      seed: range(3)
      hardware: trapped_ions,neutral_atoms,superconducting
      comm_qubits: 2,3,4,8,16
      minimise: ebits,time,error
      method: resynth

quick_grid:
  circuit: qft
  seed: 0
  comm_qubits: 2,8

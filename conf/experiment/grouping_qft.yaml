# @package _global_
# What gate grouping does to the distributed circuit's depth and communication qubits.
defaults:
  - /paper
  - override /circuit: qft

hydra:
  sweeper:
    params:
      circuit.qubits: range(8,49,8)
      seed: range(10)
      method.grouping: true,false
      method: fm

quick_grid:
  circuit.qubits: 8,16,24

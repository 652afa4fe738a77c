# @package _global_
# What the experiments on real algorithms share. At one number of qubits, their families differ
# a thousandfold in gates, so each has sizes of its own.
verify: true
size: medium
sizes:
  uccsd: {small: 8, medium: 12, large: 16}
  hubbard: {small: 16, medium: 32, large: 48}
  pauli: {small: 16, medium: 24, large: 32}
  grover: {small: 12, medium: 20, large: 28}
  multiplier: {small: 16, medium: 28, large: 40}
  qft: {small: 16, medium: 32, large: 48}
  qaoa: {small: 16, medium: 32, large: 48}
  qv: {small: 16, medium: 32, large: 48}
  cp_fraction: {small: 16, medium: 32, large: 48}

circuit:
  qubits: ${qubits_at:${sizes},${hydra:runtime.choices.circuit},${size}}

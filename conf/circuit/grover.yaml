_target_: ebitlab.families.grover
qubits: 20
iterations: 1
seed: ${seed}

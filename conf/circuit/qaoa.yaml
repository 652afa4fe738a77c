_target_: ebitlab.families.qaoa
qubits: 32
edge_probability: 0.5
rounds: 1
seed: ${seed}

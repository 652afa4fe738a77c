_target_: ebitlab.families.pauli
qubits: 32
rotations: null # null is one for each qubit
weight: null # the qubits of each Pauli, or null for any
seed: ${seed}

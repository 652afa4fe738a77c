_target_: ebitlab.families.cp_fraction
qubits: 32
fraction: 0.5
depth: null # null: as many layers as qubits
seed: ${seed}

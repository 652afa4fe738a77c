_target_: ebitlab.families.qv
qubits: 32
depth: null # null: as many layers as qubits
seed: ${seed}

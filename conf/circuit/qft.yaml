_target_: ebitlab.families.qft
qubits: 32

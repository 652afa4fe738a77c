_target_: ebitlab.families.multiplier
qubits: 32

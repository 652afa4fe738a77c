_target_: ebitlab.families.uccsd
qubits: 12
electrons: null # null fills about half the orbitals
seed: ${seed}

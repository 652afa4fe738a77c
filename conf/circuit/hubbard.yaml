_target_: ebitlab.families.hubbard
qubits: 32 # two for each site
steps: 2
interaction: 4.0 # U, in units of the hopping
time_step: 0.1

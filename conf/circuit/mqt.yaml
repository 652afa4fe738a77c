_target_: ebitlab.families.mqt
name: qpeexact
qubits: 16
final_measurements: false
seed: ${seed}

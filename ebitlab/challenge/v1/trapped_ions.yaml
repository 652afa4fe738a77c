# The profile trapped_ions as it stood when version 1 was frozen. The profile has the sources.
seconds:
  one_qubit: 5.0e-6
  two_qubit: 7.0e-5
  measure: 1.2e-4
  reset: 1.0e-5
  classical: 0
  pair: 5.5e-3
  coherence: 1.0
error:
  one_qubit: 2.5e-5
  two_qubit: 7.9e-4
  measure: 3.3e-4
  pair: 0.06

# Ion traps with photonic links. The figures are from several machines, and no one has them all.
# Gate times leave out moving and cooling the ions, which take Helios 55 ms for an average layer.
# "Second-hand" figures are as others quote them, and have not been checked in the source.
seconds:
  one_qubit: 5.0e-6 # measured, second-hand: Pino et al., arXiv:2003.01293
  two_qubit: 7.0e-5 # measured: Ransford et al. (Helios), arXiv:2511.05465
  measure: 1.2e-4 # measured, second-hand: Pino et al., arXiv:2003.01293
  reset: 1.0e-5 # measured, second-hand: Pino et al., arXiv:2003.01293
  classical: 0 # left at 0, for want of a figure that we could check: messages between QPUs are free
  pair: 5.5e-3 # measured, second-hand: 182 pairs a second, Stephenson et al., arXiv:1911.10841
  coherence: 1.0 # measured, by the vendor: T2 of IonQ Aria, learn.microsoft.com/azure/quantum/provider-ionq
error:
  one_qubit: 2.5e-5 # measured: Ransford et al., arXiv:2511.05465
  two_qubit: 7.9e-4 # measured: Ransford et al., arXiv:2511.05465
  measure: 3.3e-4 # measured, with preparation, second-hand: Ransford et al., the journal's version of arXiv:2511.05465
  pair: 0.06 # measured, second-hand: a fidelity of 94%, Stephenson et al., arXiv:1911.10841

# Transmons with microwave cables. The figures are from several machines, and no one has them all.
# The link's are projected from a measured swap between modules. A real pair may be worse.
# "Second-hand" figures are as others quote them, and have not been checked in the source.
seconds:
  one_qubit: 2.5e-8 # measured, second-hand: Acharya et al. (Willow), arXiv:2408.13687
  two_qubit: 4.2e-8 # measured, second-hand: Acharya et al., arXiv:2408.13687
  measure: 5.0e-7 # measured, second-hand: Acharya et al. (Sycamore), arXiv:2207.06431
  reset: 1.6e-7 # measured, second-hand: Acharya et al., arXiv:2207.06431
  classical: 0 # left at 0, for want of a figure that we could check: messages between QPUs are free
  pair: 1.0e-7 # projected: a swap in under 100 ns, Mollenhauer et al., arXiv:2407.16743
  coherence: 8.9e-5 # measured, second-hand: T2 with CPMG, Acharya et al., arXiv:2408.13687
error:
  one_qubit: 3.5e-4 # measured, second-hand: Google's Willow spec sheet, December 2024
  two_qubit: 3.3e-3 # measured, second-hand: Google's Willow spec sheet, December 2024
  measure: 7.7e-3 # measured, second-hand: Google's Willow spec sheet, December 2024
  pair: 0.01 # projected: a swap that loses 1%, Mollenhauer et al., arXiv:2407.16743

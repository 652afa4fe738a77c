# @package _global_
circuit:
  _target_: ebitlab.challenge.posing.circuit
  name: all # or quick, ideal, sized, chips or one problem
qpus: null # each problem has its own machine
timeout: 60 # seconds to write the answer, as in the reference run

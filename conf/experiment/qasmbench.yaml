# @package _global_
# The paper's 25 circuits from QASMBench, smallest first.
defaults:
  - /paper
  - override /circuit: qasmbench

hydra:
  sweeper:
    params:
      circuit.name: >-
        adder_n28, bv_n30, knn_n31, cc_n32, dnn_n33, ising_n34, cat_n35, wstate_n36, qugan_n39,
        ghz_n40, knn_n41, swap_test_n41, ising_n42, dnn_n51, adder_n64, cc_n64, cat_n65,
        ising_n66, knn_n67, bv_n70, qugan_n71, wstate_n76, ghz_n78, swap_test_n83, ising_n98
      seed: range(5)
      qpus: 2,3,4

quick_grid:
  circuit.name: adder_n28,cat_n35,ghz_n78
  seed: 0

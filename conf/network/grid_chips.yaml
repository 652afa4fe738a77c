# @package _global_
network:
  path: grid_chips # a bundled device
qpus: null # the device has them

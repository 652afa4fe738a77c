# @package _global_
network:
  path: heavy_hex_chips # a bundled device
qpus: null # the device has them

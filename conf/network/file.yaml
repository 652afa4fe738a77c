# @package _global_
network:
  path: ???
qpus: null # the file has them

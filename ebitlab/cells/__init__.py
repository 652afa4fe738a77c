"""Computing cells in worker processes, for a sweep and for `benchmark` alike.

A job asks its worker to build the cell, looks the identity up in the store, has the worker compute
it if need be, and saves the row. So only the worker runs a method, and only the job writes. A job
in another process reports back through files in Hydra's sweep folder. A watchdog kills the worker's
process group when the job's process ends, however it ends. The experiments of one command share
their workers. `benchmark` sends live objects to the worker with cloudpickle.
"""

defaults:
  - _self_
  - circuit: qv
  - method: anneal
  - network: all_to_all
  - experiment: null
  - override hydra/job_logging: none
  - override hydra/hydra_logging: none

qpus: 4
capacity: null # data qubits per QPU: a number, a list, or null for qubits // qpus + 1
comm_qubits: null # communication qubits per QPU: a number from 2, a list, or null for no limit
qpu_qubits: null # in place of those two, each QPU's qubits in all: a number or a list
gates_per_copy: null # the most two-qubit gates that one copy may serve, or null for no limit
channels: null # the pairs that every link makes at once, or null for 1 or a network file's own
hardware: null # trapped_ions, neutral_atoms, superconducting or a file: adds duration and fidelity
# hardware.seconds.NAME and hardware.error.NAME each change one of its figures.
minimise: ebits # with hardware, also time or error
seed: 0
spelling: null # transpile the circuit first: cx, cz or ecr and a level from 0 to 3, as in cz_2
drop_idle: false # leave out the qubits on which nothing acts
ignore_barriers: false # leave out barriers and delays
lowering: native # or paper
extract: false # build the distributed circuit and record its depth
verify: false # also check it; a circuit that a method returns is always checked
shots: 0 # also measure the original and the distributed circuit this often, in Qiskit Aer
store: runs/local
rerun: false # compute a cell even if the store has it
timeout: 3600 # seconds for each cell, or null for no limit
memory_gb: null # resident memory for each cell, or null for no limit
suspended_seconds: 60 # how long a sweep waits for nothing but suspended SLURM tasks, or null
quick: false # run an experiment on its `quick_grid`
quick_grid: {}

hydra:
  sweeper:
    params:
      method: resynth,anneal,mlfm_r,fgp_roee,mtkahypar # swept when a multirun names no method
  callbacks:
    start:
      _target_: ebitlab.sweep.lifetime.Start
  # The store holds everything worth keeping, so Hydra leaves no folders behind. Only SLURM's
  # jobs get one that lasts, in runs/jobs, since other machines must see it.
  output_subdir: null
  run:
    dir: ${scratch:}
  sweep:
    dir: ${scratch:${hydra.launcher._target_}}
  job:
    name: ebitlab
    chdir: false
  help:
    template: |
      Partition circuits, print a table and save one parquet row per cell.

        python run.py -m circuit=qv qpus=2,4
        ebitlab run circuit=qasmbench circuit.name=adder_n28 qpus=3 method=mlfm_r
        python run.py -m experiment=qft

      -m sweeps over comma-separated values, and over the headline methods if none is named.
      The same command again reuses the cells that finished. To run cells side by side, add
      hydra/launcher=cores or hydra/launcher=slurm.
      experiment= also takes a list, `ebit_fraction` (the paper's comparisons), `paper`,
      `beyond_paper` and `all`. hardware.seconds.NAME and hardware.error.NAME change one figure of
      the hardware, as in hardware=trapped_ions hardware.error.pair=0.01.

      $APP_CONFIG_GROUPS
      Override any of these as key=value:

      $CONFIG

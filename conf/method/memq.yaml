_target_: baselines.MemqDqc
algo: interaction # or hypergraph
python: null # null: EBITLAB_MEMQ_PYTHON, or else this interpreter
timeout: 600 # seconds

_target_: baselines.Disqco
group_gates: true
python: null # null: EBITLAB_DISQCO_PYTHON, or else this interpreter
timeout: 600 # seconds

_target_: baselines.TeleSabre
executable: null # null: EBITLAB_TELESABRE, or else telesabre on the path
config: null # null: configs/default.json beside the executable
timeout: 600 # seconds

_target_: baselines.QiskitSabre
tries: 3

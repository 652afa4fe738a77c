_target_: partitioner.Resynth
effort: 1.0 # the work to spend, as a multiple of the default
workers: 1 # threads for independent runs; they never change the answer

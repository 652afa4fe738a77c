_target_: ebitlab.families.qasmbench
name: adder_n28
final_measurements: false # the paper removes them

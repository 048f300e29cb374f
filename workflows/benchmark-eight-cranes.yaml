format_version: 1
description: Synthetic vessels of 100 tasks and 8 cranes, one second against a minute.
instances:
  - generate: qcsp
    tasks: 100
    cranes: 8
    bays: [25, 30]
    bay_capacity: 600
    seed: [9001, 9002, 9003, 9004, 9005, 9006, 9007, 9008, 9009, 9010]
    name: "eight-cranes-b{bays}-{seed}"
time_limit: [1, 60]
show_bounds: true

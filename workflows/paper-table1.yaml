format_version: 1
description: >
  The design of the paper's Table 1 on synthetic weeks. We found no public copy of its instances,
  so the figures here cannot be set against those in print.
instances: ["../instances/synthetic-weeks/v?0-b5-p?0.json"]
scenarios: [crisp, S-I, S-II]
solvers: [vns, vns-paper]
time_limit: 2
show_bounds: true

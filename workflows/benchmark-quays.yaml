format_version: 1
description: >
  Synthetic weeks of 8 to 120 vessels with cranes, tides and closures, ten seconds each.
  Needs the extra cpsat.
instances: [../instances/synthetic-quays]
solvers: [vns, cpsat]
time_limit: 10
show_bounds: true

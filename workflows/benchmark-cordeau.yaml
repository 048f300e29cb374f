format_version: 1
description: >
  Cordeau's 30 weeks of 60 vessels on 13 berths, one second each.
  Needs "pipeline instances fetch cordeau" and the extra cpsat.
instances: [cordeau]
solvers: [vns, cpsat]
time_limit: 1
show_bounds: true

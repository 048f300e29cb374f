format_version: 1
description: >
  Kramer's 20 weeks of 200 and 250 vessels, ten seconds each.
  Needs "pipeline instances fetch kramer" and the extra cpsat.
instances: [kramer]
solvers: [vns, cpsat]
time_limit: 10
show_bounds: true

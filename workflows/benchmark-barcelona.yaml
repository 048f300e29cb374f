format_version: 1
description: >
  Twelve weeks at two continuous quays of Barcelona, ten seconds each.
  Needs "pipeline instances fetch barcelona" and the extra cpsat.
instances: [barcelona]
solvers: [vns, cpsat]
time_limit: 10
show_bounds: true

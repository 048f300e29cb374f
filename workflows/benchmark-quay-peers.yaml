format_version: 1
description: >
  vns in 0.3 seconds against cpsat in 30, on the synthetic quays and on some of each public set.
  Needs "pipeline instances fetch" and the extra cpsat.
instances:
  - ../instances/synthetic-quays
  - cordeau/i?0
  - kramer/f*-01
  - barcelona/bcn_*_[24]5_100
solvers:
  - {name: vns, time_limit: 0.3}
  - {name: cpsat, time_limit: 30}
show_bounds: true

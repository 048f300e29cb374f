format_version: 1
description: >
  The paper's Table 2, beside the figures in print. Needs the vessels of "pipeline instances fetch".
instances:
  - kim-park/k13
  - kim-park/k27
  - kim-park/k42
  - kim-park/k48
  - kim-park/k53
  - kim-park/k69
  - kim-park/k82
  - kim-park/k89
  - kim-park/k94
scenarios: [crisp, S-III, S-IV, S-V]
rounding: down
solvers: [vns, vns-paper]
seeds: 3
time_limit: 2
published: ../instances/paper-table2.csv

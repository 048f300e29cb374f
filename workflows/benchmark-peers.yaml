format_version: 1
description: >
  Every solver on the paper's nine vessels and on nine synthetic weeks.
  Needs "pipeline instances fetch" and the extra cpsat.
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
  - "../instances/synthetic-weeks/v?0-b5-p?0.json"
solvers:
  - {name: vns, time_limit: [0.3, 10]}
  - {name: vns-paper, time_limit: 10}
  - {name: cpsat, time_limit: 30}
  - {name: milp, time_limit: 30}
  - greedy

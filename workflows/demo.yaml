format_version: 1
description: Two vessels and two weeks, all synthetic, under the paper's five scenarios.
instances: [../instances/demo]
scenarios: [crisp, S-I, S-II, S-III, S-IV, S-V]
# Iterations, not seconds, so that every machine prints the same plans.
solvers:
  - {name: vns, problem: qcsp, iterations: 500}
  - {name: vns, problem: tbap, iterations: 100000}
seeds: 3

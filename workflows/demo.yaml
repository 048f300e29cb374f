format_version: 1
description: Two vessels and two weeks, all synthetic, under the paper's five scenarios.
instances: [../instances/demo]
scenarios: [crisp, S-I, S-II, S-III, S-IV, S-V]
solvers: [vns]
seeds: 3
time_limit: 0.4

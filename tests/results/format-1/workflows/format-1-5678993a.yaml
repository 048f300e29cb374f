format_version: 1
name: format-1
description: Tiny synthetic instances, to show that folders of format 1 stay readable.
scenarios:
- crisp
- name: storm
  arrivals: {low: 0.0, high: 3.0}
  durations: {low: -10%, high: 80%}
rankings: [yager1]
rounding: none
solvers: [vns]
seeds: 2
iterations: [50]
show_bounds: false
instances: [../instances/vessel-t5-c2-s1-9c599763f9f1152e.json, ../instances/week-v3-b2-p2-s1-833b0767151d286b.json]

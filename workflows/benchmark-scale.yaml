format_version: 1
description: Synthetic vessels of 1,000 tasks on 12 cranes, and weeks of 300 vessels on 30 berths.
instances:
  - generate: qcsp
    tasks: 1000
    cranes: 12
    bays: [40, 200]
    seed: 9001
    name: "tasks-1000-bays-{bays}"
  - {generate: tbap, vessels: 300, berths: 30, profiles: 20, seed: 9001, name: vessels-300}
time_limit: [1, 10]
show_bounds: true

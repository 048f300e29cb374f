format_version: 1
description: Synthetic weeks of 60 and 100 vessels, ten seconds each.
instances:
  - ../instances/synthetic-weeks/v60-b8-p20.json
  - ../instances/synthetic-weeks/v100-b13-p20.json
time_limit: 10

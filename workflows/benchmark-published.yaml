format_version: 1
description: >
  All 490 published vessels, one second each. Needs "pipeline instances fetch".
  For the longer benchmark, add --time-limit 10 and another --out.
instances: [kim-park, meisel-bierwirth]
time_limit: 1

format_version: 1
description: Synthetic weeks of 8 to 40 vessels, two seconds each.
instances: ["../instances/synthetic-weeks/v[0-4]?-*.json"]
scenarios: [crisp, S-I, S-II]
time_limit: 2

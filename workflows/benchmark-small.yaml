format_version: 1
description: Twenty small synthetic vessels with proved optima, which between them use every rule.
instances: [../instances/synthetic-small]
time_limit: 1

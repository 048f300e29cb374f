# Named clusters, chosen with --cluster NAME and checked with `pipeline cluster check`.
# Only `local` works as it stands: the others are examples to edit.
# Every key is explained in docs/researchers/clusters.md.
format_version: 1

clusters:
  # This machine, which is the default, with or without this file.
  local:
    kind: local
    # workers: 4          # The default is one a core.
    # dashboard: 8787     # Dask's dashboard, on 127.0.0.1 only.

  # A scheduler that is already running.
  department:
    kind: scheduler
    address: tls://dask.example.org:8786
    tls:
      ca: ~/.dask/ca.pem
      cert: ~/.dask/client.pem
      key: ~/.dask/client-key.pem

  # Machines that `ssh` reaches without asking for a password.
  lab:
    kind: ssh
    hosts: [lab1.example.org, lab2.example.org]
    python: ~/seaside/.venv/bin/python

  # Job queues, used from their login node. Cores, memory and walltime are those of one job.
  slurm:
    kind: slurm
    queue: batch
    cores: 16
    memory: 32 GB
    walltime: "04:00:00"
    max_jobs: 10

  pbs:
    kind: pbs
    queue: batch
    cores: 16
    memory: 32 GB
    walltime: "04:00:00"
    max_jobs: 10

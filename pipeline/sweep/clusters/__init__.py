"""Where runs are done: on this machine, a running scheduler, hosts over SSH, or a job queue."""

from pipeline.sweep.clusters.choice import ClusterChoice
from pipeline.sweep.clusters.opening import capacity, open_cluster, waits_in_queue

__all__ = ["ClusterChoice", "capacity", "open_cluster", "waits_in_queue"]

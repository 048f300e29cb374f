"""Where runs are done: on this machine, a running scheduler, hosts over SSH, or a job queue.

``settings`` reads cluster.yaml, ``choice`` applies the options, and ``opening`` turns the result
into a Dask client: of an ``existing`` scheduler, the caller's, or our own ``scheduler``. Our own
workers are ``local`` nannies, or a ``worker_command`` that runs over ``ssh`` or in ``queues``.
Last, ``checks`` has every process answer the ``probe``, and judges its ``compatibility``. What all
this changes in our own ``process`` is undone when the cluster closes.
"""

from pipeline.experiments.clusters.choice import ClusterChoice
from pipeline.experiments.clusters.opening import OpenCluster, open_cluster

__all__ = ["ClusterChoice", "OpenCluster", "open_cluster"]

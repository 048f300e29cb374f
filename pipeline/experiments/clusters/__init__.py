"""Where runs are done: on this machine, a running scheduler, hosts over SSH, or a job queue.

``file`` reads cluster.yaml into ``settings``, ``choice`` applies the options, and ``opening`` turns
the result into a Dask client: of an ``existing`` scheduler, a ``dask_object``, or our own
``scheduler``. Our own workers are ``local`` nannies, or a ``worker_command`` that runs over ``ssh``
or in ``queues``, as ``jobs`` whose number ``scaling`` adapts. Last, ``checks`` has every process
answer the ``probe``, and judges its ``compatibility``.
"""

from pipeline.experiments.clusters.choice import ClusterChoice
from pipeline.experiments.clusters.opening import OpenCluster, open_cluster

__all__ = ["ClusterChoice", "OpenCluster", "open_cluster"]

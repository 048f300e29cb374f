"""Where runs are done: on this machine, a running scheduler, hosts over SSH, or a job queue.

``file`` reads cluster.yaml into ``settings``, ``choice`` applies the options, and ``opening`` turns
the result into a Dask client: of an ``existing`` scheduler, or of our own ``scheduler``. Our
own workers are kept running by one ``node`` process a machine. Here and over SSH,
``node_workers`` starts it through ``launch``; in ``queues`` it is the command of the ``jobs``,
whose number ``scaling`` sets. Last, ``checks`` runs the ``probe`` everywhere to compare versions.
"""

from pipeline.sweep.clusters.choice import ClusterChoice
from pipeline.sweep.clusters.opening import capacity, open_cluster, waits_in_queue

__all__ = ["ClusterChoice", "capacity", "open_cluster", "waits_in_queue"]

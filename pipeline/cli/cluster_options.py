"""The options of every command that works on a cluster."""

from typing import Any

import click

from pipeline.cli import options


def _choice(cluster: Any, scheduler: Any, workers: Any, cluster_file: Any) -> Any:
    from pipeline.experiments.clusters import ClusterChoice

    return ClusterChoice(cluster, scheduler, workers, cluster_file, closes_on_signals=True)


uses_cluster = options.group(
    "cluster_choice",
    _choice,
    workers=click.option(
        "--workers",
        type=click.IntRange(1),
        metavar="N",
        help="Worker processes: in all, or a host over SSH.  [default: one a core]",
    ),
    cluster=click.option(
        "--cluster", metavar="NAME", help="A cluster of cluster.yaml.  [default: local]"
    ),
    scheduler=click.option(
        "--scheduler", metavar="ADDRESS", help="A running Dask scheduler, as tcp://HOST:PORT."
    ),
    cluster_file=click.option(
        "--cluster-file",
        type=options.PATH,
        metavar="FILE",
        envvar="PIPELINE_CLUSTER_FILE",
        help="Where clusters are described.  [default: cluster.yaml]",
    ),
)

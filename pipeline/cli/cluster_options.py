"""The options of every command that works on a cluster."""

from collections.abc import Callable
from functools import wraps
from pathlib import Path
from typing import Any

import click


def uses_cluster(function: Callable[..., Any]) -> Callable[..., Any]:
    """Add the options, and hand them to the command as one argument, ``cluster_choice``."""

    @click.option(
        "--workers",
        type=click.IntRange(1),
        metavar="N",
        help="Worker processes: in all, or a host over SSH.  [default: one a core]",
    )
    @click.option("--cluster", metavar="NAME", help="A cluster of cluster.yaml.  [default: local]")
    @click.option(
        "--scheduler", metavar="ADDRESS", help="A running Dask scheduler, as tcp://HOST:PORT."
    )
    @click.option(
        "--cluster-file",
        type=click.Path(path_type=Path),
        metavar="FILE",
        envvar="PIPELINE_CLUSTER_FILE",
        help="Where clusters are described.  [default: cluster.yaml]",
    )
    @wraps(function)
    def with_cluster_choice(
        *arguments: Any,
        workers: int | None,
        cluster: str | None,
        scheduler: str | None,
        cluster_file: Path | None,
        **options: Any,
    ) -> Any:
        from pipeline.sweep.clusters import ClusterChoice

        choice = ClusterChoice(cluster, scheduler, workers, cluster_file)
        return function(*arguments, cluster_choice=choice, **options)

    return with_cluster_choice

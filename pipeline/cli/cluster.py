"""``pipeline cluster``: says whether a cluster can run this version."""

from typing import TYPE_CHECKING

import click

from pipeline.cli import options
from pipeline.cli.cluster_options import uses_cluster

if TYPE_CHECKING:
    from pipeline.experiments.clusters import ClusterChoice

_EXAMPLE = "Example: pipeline cluster check --scheduler tcp://127.0.0.1:8786"


@click.group("cluster", epilog=_EXAMPLE)
def command() -> None:
    """Check a cluster before you sweep on it."""


@command.command(epilog=_EXAMPLE)
@uses_cluster
@options.table_format
def check(cluster_choice: "ClusterChoice", table_format: str) -> None:
    """Confirm that scheduler and workers have this code and compatible libraries.

    The cluster is started or connected to as for a sweep, and is given one small task. A queue is
    sent a job. Exits 1, and says how to put it right, if the cluster cannot run this version.
    """
    from pipeline.experiments.clusters import open_cluster
    from pipeline.experiments.clusters.checks import machines
    from pipeline.toolkit.tables import Table, columns_of, print_table

    with open_cluster(cluster_choice) as cluster:
        rows = machines(cluster.client)
        title = f"The cluster at {cluster.client.scheduler.address} can run this version."
    print_table(Table(columns_of(list(rows[0])), rows, title=title), table_format)

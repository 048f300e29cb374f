"""``pipeline cluster``: says whether a cluster can run this version."""

from typing import Any

import click

from pipeline.cli import options

_EXAMPLE = "Example: pipeline cluster check --scheduler tcp://127.0.0.1:8786"


@click.group("cluster", epilog=_EXAMPLE)
def command() -> None:
    """Check a cluster before you sweep on it."""


@command.command(epilog=_EXAMPLE)
@options.uses_cluster
@options.table_format
def check(on_cluster: dict[str, Any], table_format: str) -> None:
    """Confirm that scheduler and workers have this code and compatible libraries.

    The cluster is started or connected to as for a sweep, and is given one small task. A queue is
    sent a job. Exits 1, and says how to put it right, if the cluster cannot run this version.
    """
    from pipeline.app.requests import ClusterRequest
    from pipeline.app.sweep import check_cluster
    from pipeline.toolkit.tables import print_table

    print_table(check_cluster(ClusterRequest(**on_cluster)), table_format)

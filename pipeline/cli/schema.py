"""``pipeline schema``."""

from pathlib import Path
from typing import Any

import click

from pipeline.cli import options


def _names() -> list[str]:
    from pipeline.files.kinds import kinds

    return ["instance", *kinds(), "plan", "workflow", "cluster"]


@click.command("schema", epilog="Example: pipeline schema workflow --out workflow.schema.json")
@click.argument("kind", type=options.LazyChoice(_names))
@click.option("--out", type=options.FILE, help="[default: standard output]")
def command(kind: str, out: Path | None) -> None:
    """Print the JSON Schema of a kind of file, for editors and validators."""
    from pipeline.toolkit.documents.json_or_yaml import json_text, write_document
    from pipeline.toolkit.documents.schemas import json_schema

    schema = json_schema(_model(kind), f"pipeline {kind}")
    if out is None:
        click.echo(json_text(schema).encode(), nl=False)
    else:
        write_document(schema, out)


def _model(kind: str) -> Any:
    from functools import reduce
    from operator import or_

    from pydantic import create_model

    from pipeline.experiments.clusters.settings import Cluster, ClusterFile
    from pipeline.experiments.workflow.model import Workflow
    from pipeline.files.kinds import kinds

    if kind == "cluster":
        entries: Any = dict[str, Cluster | None] | None
        return create_model("Clusters", __base__=ClusterFile, clusters=(entries, None))
    instances = {name: each.instance_type for name, each in kinds().items()}
    plans = [each.plan_type for each in kinds().values()]
    unions = {"instance": reduce(or_, instances.values()), "plan": reduce(or_, plans)}
    return {**instances, **unions, "workflow": Workflow}[kind]

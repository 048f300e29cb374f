"""Rows that describe the instance sets and their members."""

from collections.abc import Iterable
from typing import Any

from pipeline.catalogue.best_known import BestKnown
from pipeline.catalogue.fetch import sources
from pipeline.catalogue.sets import instance_sets
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Instance
from pipeline.problems import PROBLEMS


def set_rows() -> list[dict[str, Any]]:
    published_sizes = {name: len(own) for each in sources() for name, own in each.members.items()}
    rows = []
    for name, each in instance_sets().items():
        present = len(each.members())
        size = published_sizes.get(name, present)
        installed = "installed" if present >= size else "not installed"
        status = installed if each.published else "bundled"
        rows.append({"set": name, "instances": size, "status": status, "source": each.source})
    return rows


def instance_rows(instances: Iterable[Instance]) -> list[dict[str, Any]]:
    best_known = BestKnown.load()
    counted = [key for p in PROBLEMS.values() for key in (p.rows_key, p.resources_key) if key]
    rows = []
    for instance in instances:
        crisp = instance.ranked(Treatment())
        rows.append(
            {
                "instance": instance.name,
                "problem": instance.problem,
                **{key: len(getattr(instance, key, ())) or None for key in counted},
                "best_known": best_known.value(crisp),
                "hash": crisp.canonical_hash(),
            }
        )
    return rows

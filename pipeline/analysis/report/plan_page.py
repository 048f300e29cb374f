"""One HTML file about one plan, which needs no network."""

from collections.abc import Sequence
from pathlib import Path

from pipeline import __version__
from pipeline.analysis.report.templates import template
from pipeline.analysis.synthetic import SYNTHETIC, is_synthetic
from pipeline.files.plan_rows import table_for_people
from pipeline.model.instance import Instance
from pipeline.toolkit.documents.disk import write_atomically
from pipeline.toolkit.drawing.scene import Scene
from pipeline.toolkit.parts.plan_format import TableRows


def write_plan_page(
    path: Path,
    ranked: Instance,
    scene: Scene,
    title: str,
    tables: dict[str, TableRows],
    facts: Sequence[str] = (),
    warnings: Sequence[str] = (),
) -> None:
    page = template("plan.html").render(
        title=title,
        facts=facts,
        warnings=warnings,
        scene=scene.packed("", [SYNTHETIC] * is_synthetic(ranked)),
        tables=[table_for_people(rows, name.capitalize()) for name, rows in tables.items() if rows],
        version=__version__,
    )
    write_atomically(path, page)

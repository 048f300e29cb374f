"""The templates of our pages, which escape all text, and the page about one plan."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import jinja2
from markupsafe import Markup

from pipeline import __version__
from pipeline.analysis.synthetic import SYNTHETIC, is_synthetic
from pipeline.files.plan_rows import table_for_people
from pipeline.model.instance import Instance
from pipeline.model.wording import printable
from pipeline.toolkit.documents.disk import write_atomically
from pipeline.toolkit.drawing.scene import Scene
from pipeline.toolkit.parts.plan_format import TableRows

if TYPE_CHECKING:
    from pipeline.toolkit.drawing.style import Painter

_WIDE_POINTS = 480  # A wider chart gets a line of the page to itself.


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


def template(name: str) -> jinja2.Template:
    loader = jinja2.PackageLoader(__package__, "page")
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"printable": printable, "svg": _inline_svg}
    environment.globals["asset"] = lambda file: Markup(loader.get_source(environment, file)[0])
    return environment.get_template(name)


def _inline_svg(paint: "Painter") -> Markup:
    """Render a chart without what would clash on a page of several. Matplotlib escapes its text."""
    from pipeline.toolkit.drawing.style import render

    text = render(paint, "svg").decode()
    opening, body = text[text.index("<svg") :].split(">", 1)
    view_box = opening.split('viewBox="')[1].split('"')[0]
    body = re.sub(r'<g id="[^"]*"', "<g", re.sub(r"<style.*?</style>", "", body, flags=re.S))
    wide = ' class="wide"' * (float(view_box.split()[2]) > _WIDE_POINTS)
    return Markup(f'<svg viewBox="{view_box}"{wide} aria-hidden="true">{body}')

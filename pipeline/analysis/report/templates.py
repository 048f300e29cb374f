"""The templates of our pages, which escape all text."""

import re
from typing import TYPE_CHECKING

import jinja2
from markupsafe import Markup

from pipeline.model.wording import printable

if TYPE_CHECKING:
    from pipeline.toolkit.drawing.style import Painter

_WIDE_POINTS = 480  # A wider chart gets a line of the page to itself.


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

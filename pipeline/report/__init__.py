"""One HTML file about a results folder, which needs no network."""

import re
from pathlib import Path

import jinja2
from markupsafe import Markup

from pipeline import __version__
from pipeline.analysis.caveats import caveats, synthetic_note
from pipeline.analysis.charts.panels import subject
from pipeline.analysis.study import Study
from pipeline.drawing.style import Painter, render
from pipeline.formats.files import write_atomically
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.wording import counted, printable
from pipeline.report.plans import best_plans
from pipeline.report.sections import problem_section, results_section, setup_section
from pipeline.results.reader import Results
from pipeline.risk.report import risk_section
from pipeline.terminal.report import terminal_plan

_WIDE_POINTS = 480  # A wider chart gets a line of the page to itself.


def write_report(folder: Path | str, path: Path | str) -> None:
    """If a stored plan fails its check, the page is written without it, and then we raise."""
    path = Path(path)
    if path.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"{path}: the report is a web page. End the name in .html.")
    with Results(folder) as results:
        study = Study.of(results)
        terminal, plans = terminal_plan(results), best_plans(study)
        problems = [problem_section(part, study.values("solver")) for part in study.by_problem()]
        risk = risk_section(results)
        runs = counted(sum(cell.runs for cell in study.cells), "run")
        solvers = counted(len(study.values("solver")), "solver")
        page = _template().render(
            title=terminal.name if terminal else _title(results),
            facts=terminal.facts if terminal else f"{runs} · {subject(study)} · {solvers}",
            synthetic=synthetic_note(study),
            warnings=[*plans.faults, *plans.not_drawn, *caveats(study)],
            terminal=terminal,
            leading=[*problems, *filter(None, [risk])],
            results=results_section(study, plans.number_of),
            setup=setup_section(study),
            plans=plans.entries,
            workflows=results.workflows(),
            version=__version__,
        )
    write_atomically(path, page)
    if plans.faults:
        count = counted(len(plans.faults), "stored plan")
        raise PipelineError(f"{path} is written, but without {count}. {printable(plans.faults[0])}")


def _title(results: Results) -> str:
    """The name of the workflow, or of the folder if several wrote to it."""
    sweeps = results.rows("SELECT DISTINCT sweep FROM runs WHERE sweep IS NOT NULL")
    names = {re.sub(r"-[0-9a-f]{8}$", "", row["sweep"]) for row in sweeps}
    return names.pop() if len(names) == 1 else results.folder.resolve().name


def _template() -> jinja2.Template:
    loader = jinja2.PackageLoader("pipeline", "")
    environment = jinja2.Environment(
        loader=loader,
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"printable": printable, "svg": _inline_svg}
    environment.globals["asset"] = lambda name: Markup(loader.get_source(environment, name)[0])
    return environment.get_template("report/page/report.html")


def _inline_svg(paint: Painter) -> Markup:
    """Matplotlib escapes the text. We drop what would clash among several charts on a page."""
    text = render(paint, "svg").decode()
    opening, body = text[text.index("<svg") :].split(">", 1)
    view_box = opening.split('viewBox="')[1].split('"')[0]
    body = re.sub(r'<g id="[^"]*"', "<g", re.sub(r"<style.*?</style>", "", body, flags=re.S))
    wide = ' class="wide"' * (float(view_box.split()[2]) > _WIDE_POINTS)
    return Markup(f'<svg viewBox="{view_box}"{wide} aria-hidden="true">{body}')

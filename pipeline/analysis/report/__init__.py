"""One HTML file about a results folder, which needs no network."""

import re
from pathlib import Path

from pipeline import __version__
from pipeline.analysis.best_plans import best_plans
from pipeline.analysis.caveats import caveats, synthetic_note
from pipeline.analysis.charts.panels import subject
from pipeline.analysis.report.sections import (
    problem_section,
    results_section,
    risk_section,
    setup_section,
)
from pipeline.analysis.report.templates import template
from pipeline.analysis.study import Study
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.wording import counted, printable
from pipeline.results.reader import Results
from pipeline.terminal.report import terminal_plan
from pipeline.toolkit.documents.disk import write_atomically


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
        page = template("report.html").render(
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

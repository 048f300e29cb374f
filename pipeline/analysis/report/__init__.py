"""One HTML file about a results folder, which needs no network."""

import re
from pathlib import Path
from typing import Any, NamedTuple

from pipeline import __version__
from pipeline.analysis.best_plans import best_plans
from pipeline.analysis.caveats import caveats, synthetic_note
from pipeline.analysis.charts.panels import subject
from pipeline.analysis.report.pages import template
from pipeline.analysis.report.sections import (
    problem_section,
    results_section,
    risk_section,
    setup_section,
)
from pipeline.analysis.study import Study
from pipeline.model.errors import PipelineError
from pipeline.model.wording import counted, printable
from pipeline.results.reader import ResultsReader
from pipeline.toolkit.documents.disk import write_atomically
from pipeline.toolkit.tables import Table


class TerminalView(NamedTuple):
    """A terminal's plan, with which the page then begins."""

    name: str
    facts: str
    tables: list[Table]
    scenes: dict[str, Any]  # For the page's script.


def write_report(results: ResultsReader, path: Path, terminal: TerminalView | None) -> None:
    """Write the page. A stored plan that fails its check is left out, and then raises."""
    study = Study.of(results)
    plans = best_plans(study)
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


def _title(results: ResultsReader) -> str:
    """Name the page after the workflow, or after the folder if several wrote to it."""
    sweeps = results.rows("SELECT DISTINCT sweep FROM runs WHERE sweep IS NOT NULL")
    names = {re.sub(r"-[0-9a-f]{8}$", "", row["sweep"]) for row in sweeps}
    return names.pop() if len(names) == 1 else results.folder.resolve().name

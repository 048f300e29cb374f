"""Charts of stored runs, into a file or a folder."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

from pipeline.analysis.best_plans import (
    best_cells,
    case_title,
    origin,
    stored_scene,
    treatment_name,
    without_charts,
)
from pipeline.analysis.charts.convergence import convergence_panels
from pipeline.analysis.charts.panels import ChartPanel, panels_painter
from pipeline.analysis.charts.profiles import profile_panels
from pipeline.analysis.charts.scenarios import scenario_panels
from pipeline.analysis.study import Study
from pipeline.analysis.synthetic import SYNTHETIC, is_synthetic
from pipeline.model.errors import InputError, PipelineError, notify
from pipeline.model.options import command, option
from pipeline.model.wording import listed, printable, unknown
from pipeline.results.reader import ResultsReader
from pipeline.toolkit.documents.escaping import safe_file_name
from pipeline.toolkit.drawing.paint import paint_plan
from pipeline.toolkit.drawing.style import Painter
from pipeline.toolkit.parts import MissingPart

_PANELS: dict[str, Callable[[Study], list[ChartPanel]]] = {
    "convergence": convergence_panels,
    "profile": profile_panels,
    "scenarios": scenario_panels,
}
_MOST_PANELS = 12  # More would not fit a page.


def find_run(folder: Path, start: str) -> str:
    """Return the id of the one run whose id begins so."""
    with ResultsReader(folder) as results:
        found = results.rows(
            "SELECT run_id FROM runs WHERE starts_with(run_id, ?) LIMIT 2", [start]
        )
    if len(found) > 1:
        raise InputError(f'several runs have an id that begins with "{start}". Give more of it.')
    if not found:
        raise InputError(f'{folder} holds no run "{start}". See the column run_id of runs.')
    return found[0]["run_id"]


def charts(study: Study, kind: str, *, one_by: str = "") -> Iterator[tuple[str, Painter]]:
    """Yield each chart with its file's name. If just one is wanted, ``one_by`` says how to pick."""
    if kind == "plan":
        return _plan_charts(study, one_by)
    if kind not in _PANELS:
        raise InputError(unknown("kind of chart", kind, ["plan", *_PANELS]))
    panels = _PANELS[kind](study)
    if not panels:
        raise PipelineError(
            "no case has a plan and was run by every solver. "
            f"Choose solvers with {option('solver')}."
        )
    if len(panels) > _MOST_PANELS:
        raise InputError(
            f"there are no crisp runs to measure a change from, and {len(panels)} instances are "
            f"too many to draw apart. Choose some with {option('instance')}."
        )
    return iter([(kind, panels_painter(panels, study.values("solver")))])


def _plan_charts(study: Study, one_by: str) -> Iterator[tuple[str, Painter]]:
    no_chart = without_charts(study.cells)
    for why in no_chart.values():
        if len(no_chart) == len(study.values("problem")):
            raise MissingPart(why)
        notify(f"some plans are not drawn: {why}")
    cells = best_cells(study.cells, no_chart)
    if not cells:
        raise PipelineError(f"none of these runs has a plan. {command('compare')} tells why.")
    if one_by and len(cells) > 1:
        examples = listed((f'"{printable(case_title(cell))}"' for cell in cells.values()), 4)
        raise InputError(
            f"a chart holds one plan, but {len(cells):,} cases match: {examples}. {one_by}"
        )
    taken: set[str] = set()
    for run in study.results.runs(cells):
        run_id = run.row["run_id"]
        labels = cells[run_id].labels
        name = "_".join(map(safe_file_name, [labels["instance"], treatment_name(labels)]))
        name += f"_{run_id}" * (name.casefold() in taken)
        taken.add(name.casefold())
        remark = printable(origin(run)) + f" · {SYNTHETIC}" * is_synthetic(run.instance)
        title = case_title(cells[run_id])
        yield name, partial(paint_plan, scene=stored_scene(run), title=title, remark=remark)

"""The report's section on a terminal: the berth chart, each vessel's cranes, and the risk."""

from pipeline.analysis.best_plans import packed_scene, stored_scene, treatment_name
from pipeline.analysis.report import TerminalView
from pipeline.analysis.synthetic import is_synthetic
from pipeline.model.fuzzy.scenarios import CRISP, SCENARIOS, Scenario
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.model.options import command
from pipeline.results.reader import ResultsReader
from pipeline.results.schema import RISKS
from pipeline.terminal.flow import adapter_for, stored_levels
from pipeline.terminal.replay import TwoLevels
from pipeline.terminal.stored import stored_terminal
from pipeline.toolkit.drawing.time_format import TimeFormat
from pipeline.toolkit.solving.sampling import Sampling
from pipeline.toolkit.tables import Table

_RISK_TITLE = "Vessels most at risk"


def terminal_view(results: ResultsReader) -> TerminalView | None:
    """Gather what the page needs, if a terminal was planned into this folder."""
    if (stored := stored_terminal(results)) is None:
        return None
    berth_run, origin, vessels = stored.berth_run, stored.week.starts_at, []
    adapter = adapter_for(stored.week)
    crane_runs = adapter.crane_runs_to_draw(stored)
    for call in sorted(stored.links.vessels, key=lambda call: call.starts):
        if run := crane_runs.get(call.vessel):
            time_format = TimeFormat(
                "Hours from step 0", call.hours_per_unit, call.starts, origin, in_hours=True
            )
            scene = packed_scene(stored_scene(run, time_format), run, f"Cranes on {call.vessel}")
            vessels.append({"vessel": call.vessel, "scene": scene})
    berths = stored_scene(berth_run)
    scenes = {"scene": packed_scene(berths, berth_run, "Berths"), "vessels": vessels}
    for_cranes = next(iter(crane_runs.values()), berth_run).treatment
    treatments = Treatments(stored.typed.treatment, for_cranes)
    facts = f"{berths.caption} · {treatment_name(berth_run.row)}"
    facts += " · synthetic" * is_synthetic(berth_run.instance)
    tables = [_vessels_at_risk(stored_levels(stored), treatments)]
    tables += adapter.report_tables(stored, berths)
    return TerminalView(stored.links.name, facts, tables, scenes)


def _vessels_at_risk(levels: TwoLevels, planned_for: Treatments) -> Table:
    """Replay under the scenarios planned for, or in place of crisp under the file's ranges."""
    arrivals, durations = (_what_happens(treatment.scenario) for treatment in planned_for)
    sampler, sampling = levels.sampler(arrivals, durations, together=False), Sampling()
    if (sampler.low == sampler.high).all():
        note = (
            "No time varies, so there is no risk to show. Give ranges in the columns earliest and "
            "latest of the calls or low and high of the tasks, or try: "
        )
        return Table([], [], _RISK_TITLE, [note + command("stress", "FOLDER", scenarios="S-V")])
    replay = levels.measured(sampler, sampling) | {"instance": levels.case.instance.name}
    risk = RISKS[levels.case.problem.name]
    detail = next(each for each in risk.details if each.by_default)
    title, rows = detail.rows([replay], True)
    note = (
        f"From {sampling.samples:,} replays, with arrivals {arrivals.name} and work "
        f"{durations.name}. A vessel stays until its crane schedule ends, and others wait for its "
        "place and its cranes."
    )
    filled = [c for c in detail.columns if any(r.get(c.key) is not None for r in rows)]
    return Table(filled, rows, title, [note if rows else f"None. {note}", *risk.notes([replay])])


def _what_happens(planned_for: Scenario) -> Scenario:
    return SCENARIOS["as-given"] if planned_for == CRISP else planned_for

"""A whole terminal's plan: the berth chart, and behind each vessel its crane chart."""

from typing import Any, NamedTuple

from pipeline.analysis.best_plans import packed_scene, stored_scene, treatment_name
from pipeline.analysis.synthetic import is_synthetic
from pipeline.model.fields import mode_of
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.problems.bap.instance import BapInstance
from pipeline.results.reader import Results
from pipeline.terminal.at_risk import vessels_at_risk
from pipeline.terminal.quay import report as quay
from pipeline.terminal.stored import StoredTerminal, stored_terminal
from pipeline.toolkit.drawing.scene import Scene
from pipeline.toolkit.drawing.time_format import TimeFormat
from pipeline.toolkit.tables import Column, Table, columns_of


class TerminalView(NamedTuple):
    name: str
    facts: str
    tables: list[Table]
    scenes: dict[str, Any]  # For the page's script.


def terminal_plan(results: Results) -> TerminalView | None:
    """What the page needs, if ``pipeline plan`` wrote this folder."""
    if (stored := stored_terminal(results)) is None:
        return None
    berth_run, origin, vessels = stored.berth_run, stored.week.starts_at, []
    on_quays = isinstance(stored.week, BapInstance)
    crane_runs = quay.named_crane_runs(stored) if on_quays else stored.crane_runs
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
    tables = [vessels_at_risk(stored.levels(), treatments)]
    if on_quays:
        tables += [quay.calls_table(berth_run), quay.crane_work_table(stored, crane_runs)]
    else:
        tables.append(_calls(stored, berths))
    return TerminalView(stored.links.name, facts, tables, scenes)


def _calls(stored: StoredTerminal, berths: Scene) -> Table:
    week = stored.week
    times = TimeFormat(scale=week.step_hours if week.starts_at else 1, origin=week.starts_at)
    typed = {vessel.name: mode_of(vessel.arrival) for vessel in week.vessels}
    typed |= {link.vessel: link.eta for link in stored.links.vessels if link.eta is not None}
    rows = [
        {"vessel": bar.label, "eta": times.moment(typed[bar.label])}
        | dict(zip(map(str.lower, berths.fields), bar.details, strict=True))
        for bar in berths.bars
    ]
    arrivals = [Column("eta", "ETA as typed"), Column("arrival", "arrival planned for")]
    stay = columns_of(["latest start", "start", "finish", "wait", "cranes"])
    return Table([*columns_of(["vessel", "berth"]), *arrivals, *stay], rows, "Calls")

"""Reads a whole terminal and its plan, from JSON, YAML or a workbook."""

from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pipeline.files.instances import read_any
from pipeline.files.plan_treatment import made_for, mention_earlier_now, stated_past
from pipeline.files.sources import open_source
from pipeline.model.checking import Verdict
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.planning.replanning.earlier_plan import Now, step_of_now
from pipeline.planning.replay.joined import JoinedPlan
from pipeline.problems import PROBLEMS
from pipeline.terminal.checker import check
from pipeline.terminal.instance import Terminal
from pipeline.terminal.levels import levels_of, levels_on_quays
from pipeline.terminal.plan import Earlier, TerminalPlan
from pipeline.terminal.quay import checker as quay_checker
from pipeline.terminal.quay.instance import QuayTerminal
from pipeline.terminal.quay.plan import QuayTerminalPlan
from pipeline.toolkit.documents.json_or_yaml import parse_document
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import validated
from pipeline.toolkit.parts.plan_dates import StatedClock

_Plan = TypeVar("_Plan", TerminalPlan, QuayTerminalPlan)
_TIMES, _ROWS = ("start", "finish", "departure"), ("vessels", "gangs", "tasks")
_FROM_NOTHING = (
    "a terminal on a real quay is always planned afresh, so it takes no --start-from, --now, --pin "
    "or --move-price. Only a line-up without work lists is replanned, by pipeline solve."
)


def read_terminal(path: Path, options: ReadOptions | None = None) -> Terminal | QuayTerminal:
    found = read_any(path, options)
    if not isinstance(found, Terminal | QuayTerminal):
        raise InputError(
            f"{path}: is a {found.problem} instance, not a terminal with calls and their work "
            "lists. Plan it with pipeline solve, or see: pipeline instances template terminal"
        )
    return found


def terminal_from(data: Mapping[str, Any]) -> Terminal | QuayTerminal:
    if "quays" in data and data.get("problem", "terminal") in ("terminal", "quay-terminal"):
        return validated(QuayTerminal, {**data, "problem": "quay-terminal"}, "terminal")
    return validated(Terminal, dict(data), "terminal")


def read_terminal_plan(path: Path, terminal: Terminal | None = None) -> TerminalPlan:
    return _read_plan(TerminalPlan, path, terminal)


def _read_plan(
    plan_type: type[_Plan], path: Path, terminal: Terminal | QuayTerminal | None
) -> _Plan:
    """A workbook shows tasks only to the second, which is too coarse to check them."""
    source = open_source(path, ReadOptions())
    if not isinstance(source, str):
        raise InputError(f"{path}: a terminal's plan is read from its JSON file, not from a table.")
    data = parse_document(source, str(path))
    if isinstance(data, dict) and data.get("problem") in tuple(PROBLEMS):
        raise InputError(
            f"{path}: is a {data['problem']} file, but a terminal is checked against the plan.json "
            "that pipeline plan writes."
        )
    plan = validated(plan_type, data, str(path))
    if terminal is None or terminal.starts_at is None:
        return plan
    clock = validated(StatedClock, data, str(path))
    if clock.step_hours not in (None, terminal.step_hours):
        raise InputError(
            f"{path}: has steps of {clock.step_hours:g} h. Give --step-hours as for it."
        )
    # Step 0 moves when the first vessel leaves the list.
    shift = clock.instance_step(0, terminal) or 0

    def moved(row: Any) -> Any:
        times = {key: step + shift for key, step in row if key in _TIMES and step is not None}
        lists = {key: tuple(map(moved, rows)) for key, rows in row if key in _ROWS}
        return row.model_copy(update=times | lists)

    return moved(plan)


def read_earlier(
    terminal: Terminal | QuayTerminal,
    options: ReadOptions,
    path: Path | None,
    now: Now | None,
    pins: tuple[str, ...],
    move_price: float | None,
) -> Earlier | None:
    """None for a plan that starts from nothing."""
    if isinstance(terminal, QuayTerminal):
        if path or pins or now is not None or move_price is not None:
            raise InputError(_FROM_NOTHING)
        return None
    plan = read_terminal_plan(path, terminal) if path else None
    if path and now is None:
        mention_earlier_now(path, options)
    step = None if now is None else step_of_now(now, terminal, **dict(options))
    earlier = Earlier(plan, step, pins, move_price)
    return None if earlier == Earlier() else earlier


def check_plan_file(
    terminal: Terminal | QuayTerminal,
    path: Path,
    options: ReadOptions,
    now: int | None = None,
    pins: Collection[str] = (),
    **given: str | None,
) -> tuple[Verdict, str]:
    """The verdict, and the names of the scenarios under which it was reached."""
    if isinstance(terminal, QuayTerminal):
        if now is not None:
            raise InputError(_FROM_NOTHING)
        on_quays = _read_plan(QuayTerminalPlan, path, terminal)
        treatments = _treatments(path, options, **given)
        return quay_checker.check(terminal, treatments, on_quays), treatments.names()["scenario"]
    plan, treatments = read_terminal_plan(path, terminal), _treatments(path, options, **given)
    return check(terminal, treatments, plan, now, pins), treatments.names()["scenario"]


def read_joined_plan(
    terminal: Terminal | QuayTerminal, path: Path, options: ReadOptions, **given: str | None
) -> JoinedPlan:
    """Both levels of a plan's file, checked and ready for replays."""
    if stated_past(path, options)[0] is not None:
        raise InputError(f"{path}: was planned from a --now. Give stress its folder instead.")
    verdict, scenario = check_plan_file(terminal, path, options, None, (), **given)
    if not verdict.valid:
        raise PipelineError(
            f"{path}: is not valid for scenario {scenario}: "
            f"{verdict.violations[0].message}. To see every broken rule, run: pipeline check"
        )
    treatments = _treatments(path, options, **given)
    if isinstance(terminal, QuayTerminal):
        return levels_on_quays(terminal, treatments, _read_plan(QuayTerminalPlan, path, terminal))
    return levels_of(terminal, treatments, read_terminal_plan(path, terminal))


def _treatments(path: Path, options: ReadOptions, **given: str | None) -> Treatments:
    names = made_for(path, options, **given)
    return Treatments.named(names.pop("scenario", "as-given").split(","), **names)

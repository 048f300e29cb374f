"""A run that starts from an earlier plan, keeps what is pinned, and moves no more than pays."""

import threading
from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

from pipeline.model.errors import InputError, notify
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.model.problem import Problem, same_objective
from pipeline.model.wording import quoted, unknown
from pipeline.runs.run import Case, Result, run
from pipeline.runs.settings import Settings
from pipeline.runs.workers import best_of_workers

# For each row that differs: its changed decisions, old and new. A new row has none.
Changes = dict[str, dict[str, tuple[Any, Any]]]

# Each row put back costs one check of the whole plan.
_MOST_ROWS_CHECKED = 100_000


@dataclass(frozen=True)
class _HeldCase(Case):
    pins: Mapping[str, Any] = field(default_factory=dict)

    @cached_property
    def ranked(self) -> Instance:
        return self.problem.hold(Case(self.instance, self.treatment).ranked, self.pins)


def replan(
    case: Case,
    settings: Settings,
    seed: int,
    start: Plan | None,
    pins: Collection[str] = (),
    stop: threading.Event | None = None,
    workers: int = 1,
) -> Result:
    """Never worse than ``start`` if that is valid. Bound and status hold given the pins."""
    if start is None:
        if pins:
            raise InputError(
                "a pin holds things as they are in an earlier plan: give --start-from."
            )
        return best_of_workers(partial(run, case, settings), case, settings, seed, workers, stop)
    problem = case.problem
    problem.require_own(start)
    given, start = start, problem.complete(case.ranked, start)
    earlier = _by_name(problem, start)
    _require_pinnable(case, given, pins)
    _mention_what_is_lost(problem, given, earlier, pins)
    held = _HeldCase(case.instance, case.treatment, {name: earlier[name] for name in pins})
    search = partial(_from_start, case, held, settings, start)
    return best_of_workers(search, held, settings, seed, workers, stop)


def _from_start(
    case: Case,
    held: _HeldCase,
    settings: Settings,
    start: Plan,
    seed: int,
    stop: threading.Event | None,
) -> Result:
    problem, earlier = case.problem, _by_name(case.problem, start)
    result = run(held, settings, seed, start=start, stop=stop)
    found = result.plan and _with_decisions(case, result.plan, held.pins, problem.pinned)
    if found and settings.solver != "vns-robust":  # Its moves pay in ways the objective hides.
        found = _without_needless_moves(case, found, earlier)
    plan = _best_valid(case, start, found)
    if plan is None and result.plan:  # It is valid only with a pinned row elsewhere.
        message = "No plan was found that keeps the pins. Pin less, or search for longer."
        return replace(result, status="no_plan", plan=None, objective=None, message=message)
    if plan is None or plan.objective is None or result.status == "error":
        return result
    optimal = result.bound is not None and same_objective(plan.objective, result.bound)
    return replace(
        result,
        status="optimal" if optimal else "feasible",
        plan=plan,
        objective=plan.objective,
        message=result.message if result.plan else "",
    )


def _require_pinnable(case: Case, start: Plan, pins: Collection[str]) -> None:
    kind = case.problem.row_key
    present = dict.fromkeys(own.name for own in getattr(case.instance, case.problem.rows_key))
    planned = Counter(getattr(row, kind) for row in start.rows)
    for name in pins:
        if name not in present and name not in planned:
            raise InputError(f"cannot pin: {unknown(kind, name, present)}")
        if name not in present:
            raise InputError(f'cannot pin {kind} "{name}": it is no longer in the instance.')
        if planned[name] != 1:
            cause = f"has {planned[name]} rows for it. Give it one, or leave it unpinned."
            raise InputError(f'cannot pin {kind} "{name}": the earlier plan {cause}')


def _mention_what_is_lost(
    problem: Problem, given: Plan, kept: Mapping[str, Any], pins: Collection[str]
) -> None:
    """Differences from the earlier plan that no list of moves can show."""
    planned = Counter(getattr(row, problem.row_key) for row in given.rows)
    held_in_time = pins if "start" in problem.pinned else ()
    earlier = _by_name(problem, given)
    finishes = {
        n: [getattr(rows[n], "finish", None) for rows in (earlier, kept)] for n in held_in_time
    }
    notices = {
        "dropped from the earlier plan, as not in the instance: {}.": [
            name for name in planned if name not in kept
        ],
        "the earlier plan has several rows for {}. The last was taken.": [
            name for name in kept if planned[name] > 1
        ],
        "though pinned, the stay of {} has changed: that profile number now has another length.": [
            name for name, ends in finishes.items() if None not in ends and _differ(*ends)
        ],
    }
    for notice, names in notices.items():
        if names:
            notify(notice.format(quoted(names)))


def changes(problem: Problem, before: Plan, after: Plan) -> Changes:
    earlier, moved = _by_name(problem, before), Changes()
    for name, row in _by_name(problem, after).items():
        if name not in earlier:
            moved[name] = {}
            continue
        pairs = {key: (getattr(earlier[name], key), getattr(row, key)) for key in problem.decisions}
        if differing := {key: pair for key, pair in pairs.items() if _differ(*pair)}:
            moved[name] = differing
    return moved


def _differ(old: Any, new: Any) -> bool:
    if isinstance(old, tuple):  # Rows within a row, whose order means nothing.
        return Counter(old) != Counter(new)
    if isinstance(old, int | float) and isinstance(new, int | float):
        return not same_objective(old, new)
    return old != new


def _by_name(problem: Problem, plan: Plan) -> dict[str, Any]:
    return {getattr(row, problem.row_key): row for row in plan.rows}


def _with_decisions(
    case: Case, plan: Plan, sources: Mapping[str, Any], fields: Collection[str]
) -> Plan:
    rows = _by_name(case.problem, plan)
    for name, source in sources.items():
        rows[name] = rows[name].model_copy(update={key: getattr(source, key) for key in fields})
    changed = plan.model_copy(update={case.problem.rows_key: tuple(rows.values())})
    return case.problem.complete(case.ranked, changed)


def _best_valid(case: Case, *plans: Plan | None) -> Plan | None:
    """The first of the best valid plans, with its objective filled in."""
    best, best_objective = None, 0.0
    for plan in filter(None, plans):
        verdict = case.problem.check(case.ranked, plan)
        objective = verdict.objective
        if objective is None or not verdict.valid:
            continue
        better = case.problem.shortfall(objective, best_objective) < 0
        if best is None or (better and not same_objective(objective, best_objective)):
            best, best_objective = plan.model_copy(update={"objective": objective}), objective
    return best


def _without_needless_moves(case: Case, plan: Plan, earlier: Mapping[str, Any]) -> Plan:
    """Put rows back as they were, one at a time, wherever that loses nothing."""
    problem, checks_left = case.problem, _MOST_ROWS_CHECKED // len(plan.rows) // 2
    before = plan.model_copy(update={problem.rows_key: tuple(earlier.values())})
    moved = changes(problem, before, plan)
    while checks_left > 0:
        for name in [name for name in moved if name in earlier][:checks_left]:
            put_back = _with_decisions(case, plan, {name: earlier[name]}, problem.decisions)
            plan = _best_valid(case, put_back, plan) or plan
        checks_left -= len(moved)
        were_moved, moved = moved, changes(problem, before, plan)
        if len(moved) == len(were_moved):
            break
    return plan

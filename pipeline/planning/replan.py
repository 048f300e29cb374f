"""A run that starts from an earlier plan, keeps the past and the pins, and moves what pays."""

import math
import threading
from collections.abc import Collection
from dataclasses import replace
from functools import partial

from pipeline.model.errors import InputError, notify
from pipeline.model.plan import Plan
from pipeline.model.problem import same_objective
from pipeline.planning.replanning.changes import by_name, move_cost
from pipeline.planning.replanning.choosing import PlanChooser
from pipeline.planning.replanning.earlier_plan import (
    AmendedCase,
    amend,
    mention_what_is_lost,
    renumbered,
    require_pinnable,
    with_names_of,
)
from pipeline.planning.run import Case, Result, run
from pipeline.planning.settings import Settings
from pipeline.planning.workers import best_of_workers
from pipeline.toolkit import parts
from pipeline.toolkit.parts.past import Remainder
from pipeline.toolkit.solving.contract import MovePrices

RETIMING_SHARE = 0.25  # Of the price of moving a vessel, for berthing it at another time.
# If the earlier plan no longer holds, this share of the budget mends it with every place kept,
# by a price so many times higher. The rest goes on from there.
_MENDING_SHARE, _MENDING_FACTOR = 0.3, 25


def replan(
    case: Case,
    settings: Settings,
    seed: int,
    start: Plan | None,
    pins: Collection[str] = (),
    stop: threading.Event | None = None,
    workers: int = 1,
    *,
    now: int | None = None,
    move_price: float | None = None,
) -> Result:
    return Replanning(case, start, pins, now, move_price).run(settings, seed, stop, workers)


class Replanning:
    """``case`` is amended by what has happened. ``given`` is the earlier plan, if there is one."""

    def __init__(
        self,
        case: Case,
        start: Plan | None,
        pins: Collection[str] = (),
        now: int | None = None,
        move_price: float | None = None,
    ) -> None:
        problem, rows = case.problem, getattr(case.instance, case.problem.rows_key)
        if start is None and (pins or move_price is not None):
            what = "a pin holds things as they are" if pins else "--move-price is for changes"
            raise InputError(f"{what} in an earlier plan: give --start-from.")
        if now is None and any(getattr(row, "actual", None) for row in rows):
            notify("actual berthings, departures and moves left count only with --now.")
        self.case, self.given, self.pins, self.prices = case, start, pins, None
        self._is_fresh = start is None and now is None
        if self._is_fresh:
            return
        given = start or problem.plan_type.model_validate({problem.rows_key: ()})
        problem.require_own(given)
        given = with_names_of(case.instance, problem, given)
        require_pinnable(case, given, pins)
        self.case, earlier = amend(case, given, now, pins)
        ranked, past = self.case.amended, parts.PAST.of(problem)
        self.earlier = problem.complete(ranked, earlier)
        self.given = start and problem.complete(ranked, renumbered(problem, given, self.earlier))
        begun = {
            row.name for row in getattr(ranked, problem.rows_key) if now is not None and row.actual
        }
        self._held = {
            name: by_name(problem, self.earlier)[name] for name in pins if name not in begun
        }
        mention_what_is_lost(problem, given, by_name(problem, self.earlier), self._held, now)
        if move_price is None:
            move_price = past.usual_move_price(ranked) if past and start else 0
        elif not (problem.place and 0 <= move_price < math.inf):
            raise InputError(f"--move-price is {move_price:g}. It is for vessels, and 0 or more.")
        if move_price:
            self.prices = MovePrices(self.earlier, move_price, RETIMING_SHARE * move_price)
        self._remainder = (past.remainder if past else Remainder)(ranked, self.earlier)

    def run(
        self, settings: Settings, seed: int, stop: threading.Event | None = None, workers: int = 1
    ) -> Result:
        """Never worse than the earlier plan if that is valid. A bound holds given the pins."""
        if self._is_fresh:
            search = partial(run, self.case, settings)
            return best_of_workers(search, self.case, settings, seed, workers, stop)
        chooser = PlanChooser(self.case, self.earlier, self.prices)
        if (left := self._remainder.instance) is None:
            past = chooser.best_valid(self.earlier)
            return Result("feasible" if past else "no_plan", past, past.objective if past else None)
        held = AmendedCase(
            self.case.instance, self.case.treatment, self.case.problem.hold(left, self._held)
        )
        return best_of_workers(
            partial(self._search, held, settings), held, settings, seed, workers, stop
        )

    def _search(
        self, held: Case, settings: Settings, seed: int, stop: threading.Event | None
    ) -> Result:
        problem, chooser = self.case.problem, PlanChooser(self.case, self.earlier, self.prices)
        start, in_place, mending = (
            self._remainder.start,
            chooser.best_valid(self.earlier),
            Result("no_plan"),
        )
        prices = self.prices and self.prices._replace(earlier=start)
        if prices and not in_place and settings.solver == "vns":
            first, settings = _split(settings.resolved(problem.name), _MENDING_SHARE)
            steep = prices._replace(place=_MENDING_FACTOR * prices.place)
            mending = run(held, first, seed, start=start, stop=stop, move_prices=steep)
            in_place = chooser.best_valid(self._whole(chooser, mending.plan))
            start = mending.plan or start
        result = run(held, settings, seed, start=start, stop=stop, move_prices=prices)
        plan = self._whole(chooser, result.plan)
        # The moves of vns-robust pay in ways that the objective hides.
        if plan and settings.solver != "vns-robust":
            plan = chooser.without_needless_moves(plan)
        # A tie goes to the earlier plan, but not to its mending, which may move more than it must.
        plan = chooser.best_valid(*((plan, in_place) if mending.plan else (in_place, plan)))
        if plan is None and result.plan:  # It is valid only with a pinned row elsewhere.
            message = "No plan was found that keeps the pins. Pin less, or search for longer."
            return replace(result, status="no_plan", plan=None, objective=None, message=message)
        if plan is None or plan.objective is None or result.status == "error":
            return result
        bound = result.bound if self.case.ranked.now is None else None
        optimal = bound is not None and same_objective(plan.objective, bound)
        before = in_place.objective if in_place else None
        return replace(
            result,
            status="optimal" if optimal else "feasible",
            plan=plan,
            objective=plan.objective,
            bound=bound,
            seconds=mending.seconds + result.seconds,
            iterations=mending.iterations + result.iterations,
            message=result.message if result.plan else "",
            move_cost=self.prices and move_cost(problem, self.prices, plan),
            saving=None if before is None else problem.shortfall(before, plan.objective),
        )

    def _whole(self, chooser: PlanChooser, found: Plan | None) -> Plan | None:
        if found is None:
            return None
        whole = self._remainder.whole(found)
        return chooser.with_decisions(whole, self._held, self.case.problem.pinned)


def _split(settings: Settings, share: float) -> tuple[Settings, Settings]:
    seconds, count = settings.time_limit, settings.iterations
    first = replace(
        settings, time_limit=seconds and share * seconds, iterations=count and int(share * count)
    )
    rest = count and count - (first.iterations or 0)
    return first, replace(settings, time_limit=seconds and (1 - share) * seconds, iterations=rest)

"""A search that starts from an earlier plan, keeps the past and the pins, and changes what pays.

With no earlier plan and no now, it is an ordinary run.
"""

import math
import threading
from collections.abc import Callable, Collection
from dataclasses import replace
from functools import partial

from pipeline.model.errors import InputError, notify
from pipeline.model.options import option
from pipeline.model.plan import Plan
from pipeline.model.problem import same_objective
from pipeline.planning.parallel import best_of_searches
from pipeline.planning.registry import find_solver
from pipeline.planning.replanning.changes import Changes, PlanChooser, changes, rules_of
from pipeline.planning.replanning.earlier_plan import AmendedCase, EarlierPlan, carry_over
from pipeline.planning.run import Case, RunResult, run
from pipeline.planning.settings import Settings
from pipeline.toolkit.solving.contract import MovePrices, PlanListener

_RETIMING_SHARE = 0.25  # Of the price of moving a vessel, for berthing it at another time.
# If the earlier plan no longer holds, this share of the budget mends it with every place kept,
# by a price so many times higher. The rest goes on from there.
_MENDING_SHARE, _MENDING_FACTOR = 0.3, 25


class Replanning:
    """One case, made ready to be planned. ``case`` is then amended by what has happened."""

    def __init__(
        self,
        case: Case,
        start: Plan | None = None,
        pins: Collection[str] = (),
        now: int | None = None,
        move_price: float | None = None,
    ) -> None:
        problem, rules = case.problem, rules_of(case.problem)
        if start is None and (pins or move_price is not None):
            priced = f"{option('move_price')} is for changes"
            what = "a pin holds things as they are" if pins else priced
            raise InputError(f"{what} in an earlier plan: give {option('start_from')}.")
        if now is None and rules.tells_of_past(case.instance):
            notify(f"actual berthings, departures and moves left count only with {option('now')}.")
        self.case, self.pins, self.has_start = case, pins, start is not None
        self.earlier: EarlierPlan | None = None
        self.move_prices: MovePrices | None = None
        if start is None and now is None:
            return
        plan = start or problem.plan_type.model_validate({problem.rows_key: ()})
        self.earlier = earlier = carry_over(case, plan, now, pins)
        self.case, amended = earlier.case, earlier.case.amended
        if move_price is None:
            move_price = rules.usual_move_price(amended) if start else 0
        elif not (rules.place and 0 <= move_price < math.inf):
            cause = f"is {move_price:g}. It is for vessels, and 0 or more."
            raise InputError(f"{option('move_price')} {cause}")
        if move_price:
            self.move_prices = MovePrices(earlier.amended, move_price, _RETIMING_SHARE * move_price)
        self._remainder = rules.remainder(amended, earlier.amended)

    def run(
        self,
        settings: Settings,
        seed: int = 1,
        stop: threading.Event | None = None,
        workers: int = 1,
        on_improvement: PlanListener | None = None,
    ) -> RunResult:
        """Search, and tell ``on_improvement`` each checked plan that beats those before it.

        The result is never worse than the earlier plan, if that is valid. A bound holds given
        the pins.
        """
        better = _BetterPlans(self._chooser, self._with_past, on_improvement)
        on_plan = better.offer_found if on_improvement else None
        if self.earlier is None:
            search = partial(run, self.case, settings)
            result = best_of_searches(search, self.case, settings, seed, workers, stop, on_plan)
        elif self._remainder.instance is None:
            past = self._chooser.if_valid(self.earlier.amended)
            result = RunResult("feasible", past, past.objective) if past else RunResult("no_plan")
        else:
            left = rules_of(self.case.problem).pin(
                self._remainder.instance, self.earlier.pinned_rows
            )
            pinned = AmendedCase(self.case.instance, self.case.treatment, left)
            search = partial(self._search, self.earlier.amended, pinned, settings)
            result = best_of_searches(search, pinned, settings, seed, workers, stop, on_plan)
        better.finish(result.plan)
        return result

    def changes_in(self, plan: Plan) -> Changes | None:
        """Return how a plan differs from the one that the user gave, if there was one."""
        if not (self.earlier and self.has_start):
            return None
        return changes(self.case.problem, self.earlier.as_given, plan)

    @property
    def _chooser(self) -> PlanChooser:
        return PlanChooser(self.case, self.move_prices)

    def _search(
        self,
        earlier: Plan,
        remainder: Case,
        settings: Settings,
        seed: int,
        stop: threading.Event | None,
        on_plan: PlanListener | None,
    ) -> RunResult:
        problem, chooser = self.case.problem, self._chooser
        traits = find_solver(settings.solver, problem.name).traits
        solve = partial(run, remainder, seed=seed, stop=stop, on_plan=on_plan)
        start, mending = self._remainder.start, RunResult("no_plan")
        in_place = chooser.if_valid(earlier)
        prices = self.move_prices and self.move_prices._replace(earlier=start)
        if prices and not in_place and traits.mends_plans:
            first, settings = _split(settings.resolved(problem.name), _MENDING_SHARE)
            steep = prices._replace(place=_MENDING_FACTOR * prices.place)
            mending = solve(first, start=start, move_prices=steep)
            in_place = mending.plan and chooser.if_valid(self._with_past(mending.plan))
            start = mending.plan or start
        result = solve(settings, start=start, move_prices=prices)
        plan = result.plan and self._with_past(result.plan)
        if plan and not traits.is_robust:  # Its changes pay in ways that the objective hides.
            plan = chooser.without_needless_changes(earlier, plan)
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
            move_cost=self.move_prices and chooser.move_cost(plan),
            saving=None if before is None else problem.shortfall(before, plan.objective),
        )

    def _with_past(self, found: Plan) -> Plan:
        """Turn a solver's plan into one for the whole instance, with the past and the pins."""
        if self.earlier is None:
            return found
        plan, fields = self._remainder.with_past(found), rules_of(self.case.problem).pinned
        return self._chooser.with_decisions(plan, self.earlier.pinned_rows, fields)


class _BetterPlans:
    """Passes on each valid plan that beats all before it, from any number of threads."""

    def __init__(
        self, chooser: PlanChooser, with_past: Callable[[Plan], Plan], listener: PlanListener | None
    ) -> None:
        self._chooser, self._with_past, self._listener = chooser, with_past, listener
        self._lock = threading.Lock()
        self._best: Plan | None = None
        self._failure: Exception | None = None

    def offer_found(self, found: Plan) -> None:
        with self._lock:
            try:
                if self._failure is None:
                    self._offer(self._with_past(found))
            except Exception as error:  # Inside a run, it would pass for the solver's failure.
                self._failure = error

    def finish(self, plan: Plan | None) -> None:
        if self._failure:
            raise self._failure
        if plan:
            self._offer(plan)

    def _offer(self, plan: Plan) -> None:
        checked = self._listener and self._chooser.if_valid(plan)
        if self._listener and checked and self._chooser.best(self._best, checked) is checked:
            self._best = checked
            self._listener(checked)


def _split(settings: Settings, share: float) -> tuple[Settings, Settings]:
    """Divide a budget into that share and the rest."""
    seconds, count = settings.time_limit, settings.iterations
    first = replace(
        settings, time_limit=seconds and share * seconds, iterations=count and int(share * count)
    )
    rest = count and count - (first.iterations or 0)
    return first, replace(settings, time_limit=seconds and (1 - share) * seconds, iterations=rest)

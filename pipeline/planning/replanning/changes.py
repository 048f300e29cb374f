"""How two plans differ, what that costs, and which plan is best once that is paid."""

from collections import Counter
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from pipeline.model.plan import Plan
from pipeline.model.problem import Problem, same_objective
from pipeline.planning.run import Case
from pipeline.toolkit import parts
from pipeline.toolkit.parts.replanning import ReplanningRules
from pipeline.toolkit.solving.contract import MovePrices

# For each row that differs: its changed decisions, old and new. A new row has none.
Changes = dict[str, dict[str, tuple[Any, Any]]]

_MOST_ROWS_CHECKED = 100_000  # Each row put back costs one check of the whole plan.


def rules_of(problem: Problem) -> ReplanningRules:
    own = parts.REPLANNING.of(problem)
    return own.RULES if own else ReplanningRules()


def by_name(problem: Problem, plan: Plan) -> dict[str, Any]:
    return {getattr(row, problem.row_key): row for row in plan.rows}


def changes(problem: Problem, before: Plan, after: Plan) -> Changes:
    earlier, changed = by_name(problem, before), Changes()
    for name, row in by_name(problem, after).items():
        if name not in earlier:
            changed[name] = {}
            continue
        pairs = {key: (getattr(earlier[name], key), getattr(row, key)) for key in problem.decisions}
        if differing := {key: pair for key, pair in pairs.items() if _differ(*pair)}:
            changed[name] = differing
    return changed


def _differ(old: Any, new: Any) -> bool:
    if isinstance(old, tuple):  # Rows within a row, whose order means nothing.
        return Counter(old) != Counter(new)
    if isinstance(old, int | float) and isinstance(new, int | float):
        return not same_objective(old, new)
    return old != new


def changed_in(changed: Changes, fields: Collection[str]) -> list[str]:
    """Name the rows in which any of these fields has changed."""
    return [name for name, change in changed.items() if not change.keys().isdisjoint(fields)]


@dataclass(frozen=True)
class PlanChooser:
    """Chooses among checked plans by their objective and the price of what they change."""

    case: Case
    move_prices: MovePrices | None = None

    def move_cost(self, plan: Plan) -> float:
        if (prices := self.move_prices) is None:
            return 0.0
        rules = rules_of(self.case.problem)
        changed = changes(self.case.problem, prices.earlier, plan)
        elsewhere, retimed = (len(changed_in(changed, key)) for key in (rules.place, rules.timing))
        return prices.place * elsewhere + prices.start * retimed

    def if_valid(self, plan: Plan) -> Plan | None:
        """Return the plan with the checker's objective, or None if it breaks a rule."""
        unvalued = plan.model_copy(update={"objective": None})
        verdict = self.case.problem.check(self.case.ranked, unvalued)
        return plan.model_copy(update={"objective": verdict.objective}) if verdict.valid else None

    def best(self, *checked: Plan | None) -> Plan | None:
        """Return the first of the best among plans that ``if_valid`` gave."""
        best, least = None, 0.0
        for plan in checked:
            if plan is None or plan.objective is None:
                continue
            cost = self.case.problem.shortfall(plan.objective, 0) + self.move_cost(plan)
            if best is None or (cost < least and not same_objective(cost, least)):
                best, least = plan, cost
        return best

    def best_valid(self, *plans: Plan | None) -> Plan | None:
        """Check the plans, and return the first of the best that are valid."""
        return self.best(*map(self.if_valid, filter(None, plans)))

    def with_decisions(self, plan: Plan, sources: Mapping[str, Any], keys: Collection[str]) -> Plan:
        """Copy these fields into the plan from the rows of the same name."""
        problem = self.case.problem
        rows = by_name(problem, plan)
        for name, source in sources.items():
            rows[name] = rows[name].model_copy(update={key: getattr(source, key) for key in keys})
        changed = plan.model_copy(update={problem.rows_key: tuple(rows.values())})
        return rules_of(problem).complete(self.case.ranked, changed)

    def without_needless_changes(self, earlier: Plan, plan: Plan) -> Plan | None:
        """Put rows back one at a time, wherever that loses nothing. None if it stays invalid."""
        best = self.if_valid(plan)
        problem, checks_left = self.case.problem, _MOST_ROWS_CHECKED // len(plan.rows) // 2
        rows, changed = by_name(problem, earlier), changes(problem, earlier, plan)
        while checks_left > 0:
            for name in [name for name in changed if name in rows][:checks_left]:
                put_back = self.with_decisions(plan, {name: rows[name]}, problem.decisions)
                if checked := self.if_valid(put_back):
                    plan = best = self.best(checked, best) or plan
            checks_left -= len(changed)
            were_changed, changed = changed, changes(problem, earlier, plan)
            if len(changed) == len(were_changed):
                break
        return best

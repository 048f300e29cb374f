"""Chooses among checked plans by their objective and the price of what they move."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

from pipeline.model.plan import Plan
from pipeline.model.problem import same_objective
from pipeline.planning.replanning.changes import by_name, changes, move_cost
from pipeline.planning.run import Case
from pipeline.toolkit.solving.contract import MovePrices

# Each row put back costs one check of the whole plan.
_MOST_ROWS_CHECKED = 100_000


@dataclass(frozen=True)
class PlanChooser:
    case: Case
    earlier: Plan
    prices: MovePrices | None

    def best_valid(self, *plans: Plan | None) -> Plan | None:
        """The first of the best valid plans, with its objective filled in."""
        return self._best(*map(self._if_valid, filter(None, plans)))

    def _if_valid(self, plan: Plan) -> Plan | None:
        unvalued = plan.model_copy(update={"objective": None})
        verdict = self.case.problem.check(self.case.ranked, unvalued)
        return plan.model_copy(update={"objective": verdict.objective}) if verdict.valid else None

    def _best(self, *checked: Plan | None) -> Plan | None:
        problem, best, least = self.case.problem, None, 0.0
        for plan in checked:
            if plan is None or plan.objective is None:
                continue
            cost = problem.shortfall(plan.objective, 0) + move_cost(problem, self.prices, plan)
            if best is None or (cost < least and not same_objective(cost, least)):
                best, least = plan, cost
        return best

    def with_decisions(self, plan: Plan, sources: Mapping[str, Any], keys: Collection[str]) -> Plan:
        problem = self.case.problem
        rows = by_name(problem, plan)
        for name, source in sources.items():
            rows[name] = rows[name].model_copy(update={key: getattr(source, key) for key in keys})
        changed = plan.model_copy(update={problem.rows_key: tuple(rows.values())})
        return problem.complete(self.case.ranked, changed)

    def without_needless_moves(self, plan: Plan) -> Plan | None:
        """Put rows back one at a time, wherever that loses nothing. None if it stays invalid."""
        best = self._if_valid(plan)
        problem, checks_left = self.case.problem, _MOST_ROWS_CHECKED // len(plan.rows) // 2
        earlier, moved = by_name(problem, self.earlier), changes(problem, self.earlier, plan)
        while checks_left > 0:
            for name in [name for name in moved if name in earlier][:checks_left]:
                put_back = self.with_decisions(plan, {name: earlier[name]}, problem.decisions)
                if checked := self._if_valid(put_back):
                    plan = best = self._best(checked, best) or plan
            checks_left -= len(moved)
            were_moved, moved = moved, changes(problem, self.earlier, plan)
            if len(moved) == len(were_moved):
                break
        return best

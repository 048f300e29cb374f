"""The answer of a search: the result, its rows and changes, how good it is, and its files."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from pipeline.analysis.synthetic import is_synthetic
from pipeline.app.pictures import is_picture, plan_painter, save_picture, title_of
from pipeline.app.requests import Answer
from pipeline.catalogue.best_known import BestKnown
from pipeline.files.plan_rows import plan_format, plan_rows
from pipeline.files.plans import write_plan
from pipeline.model.errors import InputError
from pipeline.model.instance import Instance
from pipeline.model.options import option
from pipeline.model.plan import Plan
from pipeline.model.wording import counted, listed
from pipeline.planning.replanning.changes import Changes, changed_in, rules_of
from pipeline.planning.replanning.search import Replanning
from pipeline.planning.run import Case, RunResult
from pipeline.toolkit import parts
from pipeline.toolkit.parts.plan_format import TableRows
from pipeline.toolkit.tables.model import figure

if TYPE_CHECKING:
    from pipeline.toolkit.drawing.style import Painter

_WEAK_BOUND = 20  # Percent. A bound that is further off says more about itself than about the plan.


@dataclass(frozen=True)
class Planned(Answer):
    """What ``solve`` found. Rows and sentences are worked out when they are first asked for."""

    result: RunResult
    replanning: Replanning
    facts: dict[str, Any]  # What the plan's file says beside the plan.
    own_values: BestKnown | None = None

    @property
    def case(self) -> Case:
        """Return the instance as it was planned, with what has happened."""
        return self.replanning.case

    @cached_property
    def ranked(self) -> Instance:
        given = self.case.instance
        return self.case.ranked.model_copy(update={"name": given.name, "note": given.note})

    @property
    def plan(self) -> Plan:
        if self.result.plan is None:
            raise InputError(f"this result has no plan: it is {self.result.status}.")
        return self.result.plan

    @cached_property
    def changes(self) -> Changes | None:
        """Return how the plan differs from the earlier one, if there was one."""
        return self.replanning.changes_in(self.plan)

    @cached_property
    def rows(self) -> TableRows:
        """Return the plan as people read it, with a column for what has changed."""
        return self.with_change_column(plan_rows(self.plan, self.ranked))

    @cached_property
    def summary(self) -> list[str]:
        """Say how good the plan is and what has changed, or why there is no plan."""
        result, synthetic = self.result, "synthetic, " * is_synthetic(self.ranked)
        label = f"{self.ranked.name} ({synthetic}{self.case.treatment.scenario.name})"
        if result.plan is None:
            return [f"{label}: {result.status}. {result.message}"]
        quality = f"{label}: {' '.join(self._quality())}"
        tightest = f"Tightest: {'; '.join(result.bottlenecks)}." * bool(result.bottlenecks)
        return [quality, *self.change_summary(), *filter(None, [tightest, result.message])]

    @property
    def has_chart(self) -> bool:
        return parts.CHART.of(self.case.problem) is not None

    def save(self, path: Path) -> None:
        """Write the plan, its page or its chart, as the file's name asks."""
        if is_picture(path):
            save_picture(path, self.ranked, self.plan, title_of(self.case), self.rows, self.summary)
        else:
            write_plan(self.plan, self.ranked, path, self.facts, self.rows)

    def painter(self) -> "Painter":
        """Return what paints the plan's chart, with a remark on who made it."""
        proved = ", proved optimal" + " with these pins" * bool(self.replanning.pins)
        remark = self.facts["solver"] + proved * (self.result.status == "optimal")
        return plan_painter(self.case, self.plan, remark)

    def with_change_column(self, rows: TableRows) -> TableRows:
        if self.changes is None:
            return rows
        ranked, key = self.case.ranked, self.case.problem.row_key
        describe = plan_format(ranked).change_text
        texts = {name: describe(ranked, change) or "new" for name, change in self.changes.items()}
        return [row | {"change": texts.get(row[key], "")} for row in rows]

    def change_summary(self) -> Iterator[str]:
        """Count what has changed, and say what that gains and costs."""
        if (changes := self.changes) is None:
            return
        problem, prices, result = self.case.problem, self.replanning.move_prices, self.result
        new, kept = sum(not each for each in changes.values()), len(self.plan.rows) - len(changes)
        yield f"{counted(len(changes) - new, problem.row_key)} moved, {new} new, {kept} as before."
        if not (prices and any(changes.values())):
            return
        if elsewhere := changed_in(changes, rules_of(problem).place):
            yield f"Another place for: {listed(elsewhere, 12)}."
        else:
            yield "Every vessel keeps its place."
        if result.saving:
            yield f"That gains {result.saving:.6g} over the best plan found that keeps the places."
        yield (
            f"The changes are priced at {result.move_cost or 0:.6g}, beside the objective: "
            f"{prices.place:g} for another place ({option('move_price')}), "
            f"{prices.start:g} for another start."
        )

    def _quality(self) -> Iterator[str]:
        problem, result, objective = self.case.problem, self.result, self.result.objective or 0
        given = " with these pins" if self.replanning.pins else ""
        yield f"{problem.objective_name} {figure(objective)} in {result.seconds:.2f} s."
        gap = None if result.bound is None else problem.gap_percent(objective, result.bound)
        if result.status == "optimal":
            yield f"Proved optimal{given}."
        elif not gap:
            yield "Feasible."
        elif gap < _WEAK_BOUND:
            yield f"Feasible, and within {gap:.2g}% of the bound{given}, {result.bound:.10g}."
        else:
            yield f"Feasible, but not proved best. The bound{given} is {result.bound:.10g}."
        if self.ranked.now is not None:
            return
        if (best_known := (self.own_values or BestKnown.load()).value(self.ranked)) is not None:
            beaten = (problem.gap_percent(objective, best_known) or 0) < 0
            yield "It beats the best known value," if beaten else "Best known:"
            yield f"{figure(best_known)}."

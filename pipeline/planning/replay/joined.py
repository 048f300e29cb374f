"""A plan whose times follow from other plans, as a terminal's stays do from its crane schedules."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.plan import Plan
from pipeline.model.problem import Problem
from pipeline.planning.replay.scenarios import named_scenarios, usual_scenarios, what_varies
from pipeline.planning.replay.stress import stress_plan
from pipeline.planning.run import Case
from pipeline.toolkit import parts
from pipeline.toolkit.parts.risk import Replay
from pipeline.toolkit.solving.sampling import Sampler, Sampling
from pipeline.toolkit.solving.slices import compile_once


@dataclass(frozen=True, kw_only=True)
class JoinedPlan(ABC):
    case: Case
    plan: Plan
    run_id: str | None = None
    # Runs that were tried on the way. Nothing lies beneath them, so their replays would mislead.
    drafts: frozenset[str] = frozenset()

    @property
    @abstractmethod
    def cases(self) -> list[Case]:
        """Its own as it was typed, and then those beneath it."""

    @property
    @abstractmethod
    def identity(self) -> str:
        """Changes with anything beneath it."""

    @abstractmethod
    def sampler(self, arrivals: Scenario, durations: Scenario, together: bool) -> Sampler: ...

    @property
    def problems(self) -> list[Problem]:
        return list({case.problem.name: case.problem for case in self.cases}.values())

    def without_drafts(self, run_ids: Sequence[str]) -> list[str]:
        return [run_id for run_id in run_ids if run_id not in self.drafts]

    def scenarios(self, names: Sequence[str], defined: Mapping[str, Scenario]) -> list[Scenario]:
        """Those that were asked for, or else the usual ones."""
        planned_for = [case.treatment.scenario for case in self.cases]
        known = {**{scenario.name: scenario for scenario in planned_for}, **defined}
        asked = named_scenarios(names, known, self.problems)
        return asked or usual_scenarios(planned_for, (case.instance for case in self.cases))

    def measured(self, sampler: Sampler, sampling: Sampling) -> dict[str, Any]:
        problem = self.case.problem
        measure = partial(
            parts.REPLAY_MEASURES.required(problem).measure, self.case.ranked, self.plan, sampler
        )
        compile_once(problem.name, partial(measure, Sampling(samples=1)))
        return measure(sampling)

    def stress(self, under: Scenario, sampling: Sampling) -> Replay:
        """The row of the plan alone, with the figures of both levels."""
        row = stress_plan(self.case, self.plan, under, replace(sampling, samples=1))
        sampler = self.sampler(under, under, sampling.together)
        said = (what_varies(case, under, case.instance.triangles(under)) for case in self.cases)
        varied = " and ".join(
            dict.fromkeys(p for text in said if text for p in text.split(" and "))
        )
        return (
            row | {"samples": sampling.samples, "varied": varied} | self.measured(sampler, sampling)
        )

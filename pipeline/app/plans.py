"""A plan as a request gives it, and what it was made for: scenario, ranking, rounding, now, pins.

A file's own word holds, unless the request says otherwise. So does that of a plan which
``load_plan`` read. Any other plan, or plain data, is taken under the defaults, with a notice.
"""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Any

from pipeline.app.instances import instance_or_terminal_from
from pipeline.app.requests import (
    Answer,
    InstanceSource,
    OptionalName,
    OptionalScenario,
    PlanSource,
    ReadingRequest,
    job,
)
from pipeline.files.plans import PlanFile, facts_in
from pipeline.model.dates import date_of, date_text
from pipeline.model.errors import InputError, notify
from pipeline.model.fuzzy.scenarios import (
    SCENARIOS,
    Scenario,
    Vague,
    scenario_definition,
    scenario_from,
)
from pipeline.model.fuzzy.treatment import Treatment, Treatments
from pipeline.model.hashing import whole_numbers
from pipeline.model.instance import Document, Instance
from pipeline.model.options import option
from pipeline.model.plan import Origin, Plan
from pipeline.model.wording import listed, printable
from pipeline.planning.run import Case, RunResult
from pipeline.problems import PROBLEMS, kinds
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.validation import validated

TREATMENT_KEYS = ("scenario", "ranking", "rounding")
_PAST_KEYS = ("now", "pinned")
_DEFINITION = "scenario_definition"  # Of a scenario that is not built in.


class TreatedRequest(ReadingRequest):
    """A request about one instance. None stands for what its plan says, or else the default."""

    instance: InstanceSource
    scenario: OptionalScenario = None
    ranking: OptionalName = None
    rounding: OptionalName = None

    def treatment_given(self) -> dict[str, Any]:
        return {key: value for key in TREATMENT_KEYS if (value := getattr(self, key))}


class PlanRequest(TreatedRequest):
    """A request about one plan."""

    plan: PlanSource


class GivenPlan:
    """A request's plan. Its file is opened here, and only here."""

    def __init__(self, source: Any, reading: ReadOptions) -> None:
        self._source, self._file = source, None
        self.facts: Mapping[str, Any] = {}  # Those that hold.
        self._unused: Mapping[str, Any] = {}
        if isinstance(source, Mapping):
            self._unused = facts_in(source)
        elif not isinstance(source, Plan):
            self._file = PlanFile(source, reading)
            self.facts = self._file.facts
        elif source.origin.file is None:
            self._unused = source.origin.facts
        else:
            self._file, self.facts = source.origin.file, source.origin.facts
        self.place = self._file.place if self._file else "the plan"

    @property
    def now(self) -> str | None:
        return None if self.facts.get("now") is None else str(self.facts["now"])

    @property
    def pins(self) -> tuple[str, ...]:
        pins = self.facts.get("pinned")
        return tuple(map(str, pins)) if isinstance(pins, list) else ()

    def for_instance(self, instance: Instance, given: Mapping[str, Any]) -> tuple[Case, Plan]:
        """Return the instance under the plan's treatment, as overridden, and the plan."""
        vague = PROBLEMS[instance.problem].vague
        treatment_for(vague, **given)  # A wrong option is not the file's fault.
        try:
            treatment = treatment_for(vague, **{**self._treatment_stated(given), **given})
        except InputError as error:
            self._read(instance.ranked(Treatment()))  # It may be another problem's plan.
            cure = f"An option such as {option('scenario')} overrides it."
            raise InputError(f"{self.place}: {error} {cure}") from None
        case = Case(instance, treatment)
        plan = self._read(case.ranked)
        self._mention_unused(treatment.names(), given)
        return case, plan

    def for_terminal(self, terminal: Document, given: Mapping[str, Any]) -> tuple[Treatments, Plan]:
        """Return the plan's two treatments, as overridden, and the plan."""
        plan, names = self._read(terminal), {**self._treatment_stated(given), **given}
        scenarios = names.pop("scenario", ())
        if isinstance(scenarios, Mapping | Scenario):
            raise InputError(f"a terminal takes {option('scenario')} by name, not as a definition.")
        chosen = scenarios.split(",") if isinstance(scenarios, str) else scenarios
        treatments = Treatments.named(chosen, **names)
        self._mention_unused(treatments.names(), given)
        return treatments, plan

    def mention_unused_past(self, now: object, pins: Collection[str]) -> None:
        """Give notice if a plan is judged without the now or the pins that it was made with."""
        if now is None and self._unused.get("now") is not None:
            self._mention(option("now", self._unused["now"]))
        if not pins and isinstance(stated := self._unused.get("pinned"), list) and stated:
            self._mention(option("pins", stated))

    def mention_now(self, consequence: str) -> None:
        """Give notice that the plan was made with a now, which this job does not heed."""
        if (now := {**self._unused, **self.facts}.get("now")) is not None:
            notify(f"{self.place}: was made with {option('now')} {now}{consequence}")

    def mention_forgotten_past(self) -> None:
        self.mention_now(f". Without {option('now')}, its past may be planned anew.")

    def with_origin(self, plan: Plan, treatment: Mapping[str, str]) -> Plan:
        """Tie a plan to its file, so that later requests know what it was made for."""
        past = {key: self.facts[key] for key in _PAST_KEYS if key in self.facts}
        return plan.coming_from(Origin({**treatment, **past}, self._file, plan.rows))

    def _treatment_stated(self, given: Collection[str]) -> dict[str, Any]:
        stated: dict[str, Any] = {k: str(v) for k in TREATMENT_KEYS if (v := self.facts.get(k))}
        if "scenario" in stated and "scenario" not in given and _DEFINITION in self.facts:
            try:
                stated["scenario"] = scenario_from(stated["scenario"], self.facts[_DEFINITION])
            except (ValueError, TypeError, AttributeError):
                raise InputError(f"{_DEFINITION} is not as we wrote it.") from None
        return stated

    def _read(self, instance: Document) -> Plan:
        """Return the plan for a ranked instance, or for a terminal."""
        source, kind = self._source, kinds()[instance.problem]
        is_edited = isinstance(source, Plan) and source.rows != source.origin.rows
        # A loaded plan is read anew, since this instance's step 0 may lie elsewhere.
        if self._file and not is_edited:
            return self._file.plan_for(instance)
        if isinstance(source, Mapping):
            source = validated(kind.plan_type, dict(source), "plan")
        kind.require_own(source)
        return source.coming_from(Origin())

    def _mention_unused(self, used: Mapping[str, str], given: Collection[str]) -> None:
        unused = [
            option(key, str(stated))
            for key in TREATMENT_KEYS
            if key not in given and (stated := self._unused.get(key)) and stated != used[key]
        ]
        if unused:
            self._mention(listed(unused))

    def _mention(self, stated: str) -> None:
        notify(
            printable(f"the plan was made with {stated}, which is not used here. ")
            + "Give that too, or read the plan's file with load_plan."
        )


@dataclass(frozen=True)
class LoadedPlan(Answer):
    plan: Plan


@job
def load_plan(request: PlanRequest) -> LoadedPlan:
    """Read a plan's file, with what it was made for."""
    found = instance_or_terminal_from(request.instance, request.reading)
    given = GivenPlan(request.plan, request.reading)
    if isinstance(found, Instance):
        case, plan = given.for_instance(found, request.treatment_given())
        return LoadedPlan(given.with_origin(plan, treatment_facts(case.treatment)))
    treatments, plan = given.for_terminal(found, request.treatment_given())
    return LoadedPlan(given.with_origin(plan, treatments.names()))


def made_here(plan: Plan, facts: Mapping[str, Any]) -> Plan:
    """Let a new plan remember what it was made for."""
    keys = (*TREATMENT_KEYS, _DEFINITION, *_PAST_KEYS)
    return plan.coming_from(Origin({key: facts[key] for key in keys if key in facts}))


def treatment_for(
    vague: Vague, scenario: Any = None, ranking: str | None = None, rounding: str | None = None
) -> Treatment:
    """Make a treatment whose scenario is given by its name, by its definition or as itself."""
    if isinstance(scenario, str | None):
        return Treatment.named(vague, scenario, ranking, rounding)
    own = scenario if isinstance(scenario, Scenario) else defined_scenario(scenario)
    if not own.applies_to(vague):
        raise InputError(
            f'scenario "{own.name}" does not apply to this instance, whose {vague} are vague. '
            "Give it a spread for those."
        )
    return replace(Treatment.named(vague, None, ranking, rounding), scenario=own)


def defined_scenario(definition: Mapping[str, Any]) -> Scenario:
    """Read a scenario that has the keys of a workflow's."""
    from pipeline.experiments.workflow.model import ScenarioEntry

    return validated(ScenarioEntry, dict(definition), "scenario").scenario()


def treatment_facts(treatment: Treatment) -> dict[str, str]:
    """Return what a plan's file says of its treatment."""
    scenario, names = treatment.scenario, treatment.names()
    is_built_in = SCENARIOS.get(scenario.name) == scenario
    return names if is_built_in else names | {_DEFINITION: scenario_definition(scenario)}


def past_facts(
    instance: Any, now: int | None, pins: Collection[str], result: RunResult
) -> dict[str, Any]:
    """Return what a plan's file says of how it was replanned."""
    date = None if now is None else date_of(instance, now)
    is_priced = result.move_cost is not None and result.saving is not None
    facts = {
        "now": date_text(date) if date else now,
        "pinned": list(pins) or None,
        "move_cost": result.move_cost,
        "saving": round(result.saving or 0, 6) if is_priced else None,
    }
    return whole_numbers({key: value for key, value in facts.items() if value is not None})

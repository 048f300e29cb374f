"""Scenarios, cases and plans, from the names and dictionaries that Python's callers give."""

from collections.abc import Mapping
from dataclasses import replace

from pipeline.api.arguments import Definition
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.scenarios import Scenario
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.planning.run import Case
from pipeline.problems import PROBLEMS
from pipeline.toolkit.documents.validation import validated


def defined_scenario(definition: Definition) -> Scenario:
    """It has the keys of a workflow's scenario."""
    from pipeline.experiments.workflow.model import ScenarioEntry

    return validated(ScenarioEntry, dict(definition), "scenario").scenario()


def case_of(
    instance: Instance,
    scenario: str | Definition | None = None,
    ranking: str | None = None,
    rounding: str | None = None,
) -> Case:
    vague = PROBLEMS[instance.problem].vague
    if not isinstance(scenario, Mapping):
        return Case(instance, Treatment.named(vague, scenario, ranking, rounding))
    own = defined_scenario(scenario)
    if not own.applies_to(vague):
        raise InputError(
            f'scenario "{own.name}" does not apply to this instance, whose {vague} are vague. '
            "Give it a spread for those."
        )
    return Case(instance, replace(Treatment.named(vague, None, ranking, rounding), scenario=own))


def plan_of(case: Case, plan: Plan | Definition) -> Plan:
    if isinstance(plan, Mapping):
        plan = validated(case.problem.plan_type, dict(plan), "plan")
    case.problem.require_own(plan)
    return plan

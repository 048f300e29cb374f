"""Which scenarios the plans of a problem are replayed under."""

from collections.abc import Collection, Iterable, Mapping, Sequence

from pipeline.model.errors import InputError, notify
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.model.fuzzy.scenarios import CRISP, SCENARIOS, Scenario, Spread, find_scenario
from pipeline.model.instance import Instance
from pipeline.model.problem import Problem
from pipeline.planning.run import Case


def named_scenarios(
    names: Sequence[str], defined: Mapping[str, Scenario], problems: Collection[Problem]
) -> list[Scenario]:
    """Those that the user asked for, as far as they apply to any of the plans."""
    asked = [find_scenario(name, defined) for name in dict.fromkeys(names)]
    unfit = [s for s in asked if not any(s.applies_to(problem.vague) for problem in problems)]
    if unfit:
        problem = next(iter(problems))
        fitting = [
            name for name, s in {**SCENARIOS, **defined}.items() if s.applies_to(problem.vague)
        ]
        message = (
            f"scenario {unfit[0].name} does not vary {problem.vague}, so it does not apply to "
            f"{problem.title.lower()}. Choose from {', '.join(fitting)}."
        )
        if unfit == asked:
            raise InputError(message)
        notify(message)
    return asked


def usual_scenarios(
    planned_for: Iterable[Scenario], instances: Iterable[Instance]
) -> list[Scenario]:
    """Crisp, and those planned for; failing these, the instances' own spread, or the paper's."""
    vague = [scenario for scenario in dict.fromkeys(planned_for) if scenario != CRISP]
    if vague:
        return [CRISP, *vague]
    as_given = SCENARIOS["as-given"]
    numbers = (number for instance in instances for number in instance.triangles(as_given))
    if any(number.low < number.high for number in numbers):
        return [CRISP, as_given]
    return [scenario for scenario in SCENARIOS.values() if scenario != as_given]


def what_varies(case: Case, under: Scenario, triangles: Sequence[Triangle]) -> str:
    """In a planner's words, and "" if nothing does. Arrivals come first among the triangles."""
    if all(number.low == number.high for number in triangles):
        return ""
    if under.as_given:
        return "each time within the range that its file gives"
    said = []
    if (spread := under.arrivals) and "arrivals" in case.problem.vague:
        low, mode, high = (
            float(end) * getattr(case.instance, "step_hours", 1) for end in triangles[0]
        )
        in_hours = f"from {mode - low:g} h early to {high - mode:g} h late"
        said.append(f"arrivals {_between(spread) if spread.percent else in_hours}")
    if under.durations and "durations" in case.problem.vague:
        said.append(f"work {_between(under.durations)}")
    return " and ".join(said)


def _between(spread: Spread) -> str:
    unit = "%" * spread.percent
    return f"from {spread.low:+g}{unit} to {spread.high:+g}{unit}".replace("-", "−")

"""Which scenarios the plans of a problem are replayed under."""

import warnings
from collections.abc import Collection, Iterable, Mapping, Sequence

from pipeline.model.errors import InputError, InputWarning
from pipeline.model.fuzzy.scenarios import CRISP, SCENARIOS, Scenario, find_scenario
from pipeline.model.instance import Instance
from pipeline.model.problem import Problem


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
        warnings.warn(message, InputWarning, stacklevel=2)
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

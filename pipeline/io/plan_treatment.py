"""The scenario, ranking and rounding under which a plan file is to be judged."""

from pathlib import Path

from pipeline.formats.options import ReadOptions
from pipeline.io.plans import read_plan, read_plan_extra
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.instance import Instance
from pipeline.model.plan import Plan
from pipeline.problems import PROBLEMS

_KEYS = ("scenario", "ranking", "rounding")


def made_for(path: Path, options: ReadOptions | None = None, **given: str | None) -> dict[str, str]:
    """The names that the file states, under those that the user gives."""
    extra = read_plan_extra(path, options)
    return {key: str(name) for key in _KEYS if (name := given.get(key) or extra.get(key))}


def read_treated_plan(
    path: Path, instance: Instance, options: ReadOptions | None = None, **given: str | None
) -> tuple[Plan, Treatment]:
    vague = PROBLEMS[instance.problem].vague
    Treatment.named(vague, **given)  # A wrong option is not the file's fault.
    names = made_for(path, options, **given)
    try:
        treatment = Treatment.named(vague, **names)
    except InputError as error:
        read_plan(path, instance.ranked(Treatment()), options)  # It may be another problem's plan.
        raise InputError(f"{path}: {error} An option such as --scenario overrides it.") from None
    return read_plan(path, instance.ranked(treatment), options), treatment

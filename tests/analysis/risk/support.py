from hypothesis import assume

from pipeline.model.fuzzy.scenarios import SCENARIOS
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings


def case_of(instance, scenario="crisp"):
    return Case(instance, Treatment(SCENARIOS[scenario]))


def some_plan(instance, scenario="crisp"):
    """A valid plan. Hypothesis draws another instance if there is none."""
    result = run(case_of(instance, scenario), Settings("vns", iterations=30))
    assume(result.plan is not None)
    return result.plan


def with_times(instance, times):
    """The instance with other durations or arrivals."""
    rows, field = ("tasks", "duration") if instance.problem == "qcsp" else ("vessels", "arrival")
    changed = zip(getattr(instance, rows), times, strict=True)
    return instance.model_copy(
        update={rows: tuple(row.model_copy(update={field: float(time)}) for row, time in changed)}
    )

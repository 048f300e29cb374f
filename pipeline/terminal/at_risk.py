"""The report's table of a terminal's vessels at risk, from replays of both levels together."""

from pipeline.model.fuzzy.scenarios import CRISP, SCENARIOS, Scenario
from pipeline.model.fuzzy.treatment import Treatments
from pipeline.results.schema import RISKS
from pipeline.terminal.overruns import TwoLevels
from pipeline.toolkit.solving.sampling import Sampling
from pipeline.toolkit.tables import Table

_TITLE = "Vessels most at risk"
_NOTHING_VARIES = (
    "No time varies, so there is no risk to show. Give ranges in the columns earliest and latest "
    "of the calls or low and high of the tasks, or try: pipeline stress FOLDER --scenario S-V"
)


def vessels_at_risk(levels: TwoLevels, planned_for: Treatments) -> Table:
    """Under the scenarios that were planned for; in place of crisp, under the file's ranges."""
    arrivals, durations = (_what_happens(treatment.scenario) for treatment in planned_for)
    sampler, sampling = levels.sampler(arrivals, durations, together=False), Sampling()
    if (sampler.low == sampler.high).all():
        return Table([], [], _TITLE, [_NOTHING_VARIES])
    replay = levels.measured(sampler, sampling) | {"instance": levels.case.instance.name}
    risk = RISKS[levels.case.problem.name]
    detail = next(each for each in risk.details if each.by_default)
    title, rows = detail.rows([replay], True)
    note = (
        f"From {sampling.samples:,} replays, with arrivals {arrivals.name} and work "
        f"{durations.name}. A vessel stays until its crane schedule ends, and others wait for its "
        "place and its cranes."
    )
    filled = [c for c in detail.columns if any(r.get(c.key) is not None for r in rows)]
    return Table(filled, rows, title, [note if rows else f"None. {note}", *risk.notes([replay])])


def _what_happens(planned_for: Scenario) -> Scenario:
    return SCENARIOS["as-given"] if planned_for == CRISP else planned_for

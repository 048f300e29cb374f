"""An instance of each problem, and ways to run vns-robust on it."""

from pipeline.planning.replay import stress_plan
from pipeline.planning.run import run
from pipeline.planning.settings import Settings
from pipeline.problems.qcsp.generator import generate as generate_vessel
from pipeline.problems.qcsp.solvers import vns_robust as cranes
from pipeline.problems.tbap.generator import generate as generate_week
from pipeline.problems.tbap.solvers import vns_robust as berths
from pipeline.toolkit.solving.sampling import Sampler, Sampling
from tests.analysis.risk.support import case_of

CASES = {
    "qcsp": case_of(generate_vessel(tasks=20, cranes=3), "S-V"),
    "tbap": case_of(generate_week(vessels=12), "S-II"),
}


SEARCHES = {
    "qcsp": (cranes.RobustCraneSearch, cranes.Params),
    "tbap": (berths.RobustBerthSearch, berths.Params),
}


def robust(case, iterations=300, **params):
    return run(case, Settings("vns-robust", params, iterations=iterations))


def robust_search(case, plan, **params):
    search, model = SEARCHES[case.problem.name]
    return search(case.ranked, plan, Sampler(case.triangles), model(**params), 1)


def risk(case, plan):
    return stress_plan(case, plan, case.treatment.scenario, Sampling(20_000))

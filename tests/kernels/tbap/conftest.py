import pytest

from pipeline.planning.run import Case
from pipeline.problems.tbap.solvers.searching import WeekArrays
from tests.problems.tbap.weeks import awkward_week


@pytest.fixture
def arrays():
    return WeekArrays(Case(awkward_week()).ranked)

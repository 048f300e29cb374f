import pytest

from pipeline.problems.tbap.solvers.week_arrays import WeekArrays
from pipeline.runs.run import Case
from tests.problems.tbap.weeks import awkward_week


@pytest.fixture
def arrays():
    return WeekArrays(Case(awkward_week()).ranked)

import pytest

from pipeline.problems.tbap.checker import check
from pipeline.problems.tbap.solvers.vns import VnsSearch
from pipeline.problems.tbap.solvers.vns_paper import PaperSearch
from pipeline.toolkit.solving.contract import Request
from tests.kernels.tbap.support import clash_and_penalty


@pytest.mark.parametrize("kind", [VnsSearch, PaperSearch])
def test_the_running_score_equals_a_full_evaluation(kind, arrays):
    search = kind(arrays, Request())
    for _ in range(150):
        search.advance(7)
        score, verdict = (
            search.working.score[0],
            check(arrays.instance, arrays.plan_of(search.working.stays)),
        )
        assert arrays.ideal_objective - score.cost == pytest.approx(verdict.objective, abs=1e-6)
        expected = clash_and_penalty(arrays, search.working)
        assert (score.clashes, score.penalty) == pytest.approx(expected, abs=1e-6)
        assert verdict.valid == (score.clashes == 0)

import pytest

from pipeline.model.errors import InputError
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from tests.support.examples import vessel

HEAD = """\
import numpy as np
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.api import Outcome, Request, Solver
STARTS = [("deck", "QC1", np.int64(0)), ("hold", "QC1", np.float32(12)), ("aft", "QC2", 1)]
PLAN = {"tasks": [dict(task=task, crane=crane, start=start) for task, crane, start in STARTS]}
"""


@pytest.fixture
def result_of(write):
    def result_of(code, **settings):
        write("mine.py", HEAD + code)
        return run(Case(vessel()), Settings("mine.py:solve", **settings), seed=7)

    return result_of


@pytest.mark.parametrize(
    ("returned", "status"),
    [
        ("PLAN", "feasible"),
        ("QcspPlan(**PLAN)", "feasible"),
        (
            "Outcome(PLAN, bound=20, iterations=np.int32(3), improvements=[(0.1, 2, 21)])",
            "feasible",
        ),
        ("Outcome(QcspPlan(**PLAN), bound=np.float64(21))", "optimal"),
        ("Outcome(PLAN, bound=-np.inf)", "feasible"),
        ("None", "no_plan"),
        ("Outcome(None, infeasible=True)", "infeasible"),
        ("Outcome(PLAN, bound=-float('inf'))", "feasible"),
    ],
)
def test_every_form_of_answer(result_of, returned, status):
    result = result_of(f"def solve(instance): return {returned}")
    assert result.status == status
    assert result.objective == (21 if "PLAN" in returned else None)


def test_a_valid_plan_is_kept_and_refutes_the_claim_that_none_exists(result_of):
    result = result_of("def solve(instance): return Outcome(PLAN, infeasible=True)")
    assert (result.status, result.objective) == ("feasible", 21)
    assert "claimed that no plan exists" in result.message


@pytest.mark.parametrize(
    ("returned", "words"),
    [
        ("{'tasks': [row | {'start': 0} for row in PLAN['tasks']]}", "plan is invalid"),
        ("PLAN | {'objective': 1}", "plan is invalid"),
        ("Outcome(PLAN, bound=30)", "bound 30 is wrong"),
        ("Outcome(PLAN, iterations='many')", "its outcome['iterations'] is wrong"),
        ("{'tasks': [{'task': 'deck'}]}", "its plan['tasks'][0]['crane'] is wrong"),
        ("TbapPlan(vessels=[])", "its plan['problem'] is wrong"),
        ("PLAN['tasks']", 'a list. Return a plan such as {"tasks": [...]}'),
        ("1 / 0", "mine.py, line 7: ZeroDivisionError"),
        ("exit(3)", "SystemExit"),
    ],
)
def test_a_wrong_answer_is_an_error_that_says_why(result_of, returned, words):
    result = result_of(f"def solve(instance): return {returned}")
    assert (result.status, result.plan) == ("error", None)
    assert words in result.message


@pytest.mark.parametrize(
    ("arguments", "seen", "wanted"),
    [
        ("request", "request.seed, request.params", (7, {"k": "2"})),
        ("seed, time_limit, iterations, k", "seed, time_limit, iterations, k", (7, 0.5, None, "2")),
        ("*, iterations=9, k: int = 1, m=[3]", "iterations, k, m", (9, 2, [3])),
        ("params, start", "params, start", ({"k": "2"}, None)),
        ("**more", "more", {"k": "2"}),
        ("request, k: 'float' = 1", "k, request.time_limit", (2.0, 0.5)),
        ("k, copy=1, json=2, _hidden=3, model_x=4", "k, copy, json, _hidden", ("2", 1, 2, 3)),
        ("asked: Request, key=min", "asked.seed, key(1, 2)", (7, 1)),
    ],
)
@pytest.mark.filterwarnings("error")
def test_arguments_are_filled_in_by_name(result_of, arguments, seen, wanted):
    code = f"def solve(instance, {arguments}): return Outcome(PLAN, message=repr(({seen})))"
    assert result_of(code, params={"k": "2"}, time_limit=0.5).message == repr(wanted)


@pytest.mark.parametrize(
    ("params", "words"),
    [({"treis": 1}, 'Did you mean "tries"?'), ({"tries": "a"}, "tries"), ({}, "tries")],
)
def test_bad_parameters_are_refused_before_the_run(result_of, params, words):
    with pytest.raises(InputError) as caught:
        result_of("def solve(instance, tries: int): pass", params=params)
    assert words in str(caught.value)


def test_a_solver_object_brings_its_budget_and_is_warmed_up_once(result_of):
    code = (
        "warmed = []\n"
        "def search(_, request): return Outcome(PLAN, message=f'{warmed} {request.iterations}')\n"
        "solve = Solver(search, warm_up=lambda: warmed.append(1), default_iterations=5)"
    )
    assert [result_of(code).message for _ in range(2)] == ["[1] 5", "[1] 5"]


def test_what_it_prints_stays_off_standard_output(result_of, capsys):
    result_of("print('loading')\ndef solve(instance): print('solving')")
    assert tuple(capsys.readouterr()) == ("", "loading\nsolving\n")

from pipeline.catalogue.find import find_instance
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings


def test_cpsat_proves_a_week_that_it_replans_in_groups():
    result = run(
        Case(find_instance("synthetic-weeks/v10-b3-p10")), Settings("cpsat", iterations=50_000)
    )
    assert (result.status, result.objective) == ("optimal", 548997.5)


def test_cpsat_plans_a_week_too_large_for_its_complete_model(monkeypatch):
    monkeypatch.setattr("pipeline.problems.tbap.solvers.cpsat.search._MOST_BERTH_PAIRS", 10)
    result = run(
        Case(find_instance("synthetic-weeks/v08-b3-p6")), Settings("cpsat", iterations=999)
    )
    assert result.objective <= 524168 <= result.bound
    assert "leaves out its complete model" in result.message


def test_a_proof_that_denies_the_plan_in_hand_is_an_error(monkeypatch):
    monkeypatch.setattr(
        "pipeline.problems.tbap.solvers.cpsat.search._Stages._improve", lambda *_: float("inf")
    )
    result = run(
        Case(find_instance("synthetic-weeks/v08-b3-p6")), Settings("cpsat", iterations=999)
    )
    assert result.status == "error"
    assert "no plan exists is wrong" in result.message

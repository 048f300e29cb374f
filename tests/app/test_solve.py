import signal
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

from pipeline.app.check import CheckRequest, check
from pipeline.app.requests import FieldError
from pipeline.app.solve import SolveRequest, solve
from pipeline.files.sources import FileBytes
from pipeline.model.errors import InputError, notify
from pipeline.toolkit.documents.read_options import ReadOptions
from tests.support.examples import crane_plan, vessel

LINE_UP = b"vessel,eta,etd\nAurora,2027-01-18 06:00,2027-01-18 20:00\n"
BERTHS = b"berth,length\nNorth,400\n"


@pytest.fixture(autouse=True)
def without_warnings():
    with warnings.catch_warnings(action="error", category=UserWarning):
        yield


def test_files_may_be_bytes_and_nothing_is_printed(tmp_path, capfd):
    reading = ReadOptions(berths=2)
    handler = signal.getsignal(signal.SIGINT)
    planned = solve(SolveRequest(instance=LINE_UP, reading=reading, out=tmp_path / "plan.xlsx"))
    assert [row["vessel"] for row in planned.rows] == ["Aurora"]
    assert any("defaults" in notice for notice in planned.notices)
    plan = (tmp_path / "plan.xlsx").read_bytes()
    assert check(CheckRequest(instance=LINE_UP, plan=plan, reading=reading)).verdict.valid
    assert capfd.readouterr() == ("", "")
    assert signal.getsignal(signal.SIGINT) is handler


def test_bytes_take_further_tables_only_from_bytes(write):
    write("berths.csv", BERTHS.decode())
    reading = ReadOptions(table="berths=berths.csv")
    with pytest.raises(InputError, match="and no file"):
        solve(SolveRequest(instance=LINE_UP, reading=reading))
    upload = FileBytes("week.csv", LINE_UP, (FileBytes("berths.csv", BERTHS),))
    assert solve(SolveRequest(instance=upload, reading=reading)).plan.rows[0].berth == "North"


@pytest.mark.parametrize(
    "name", ["demo/large-vessel", "demo/busy-week", "synthetic-quays/port-020"]
)
@pytest.mark.parametrize("workers", [1, 2])
def test_each_better_plan_is_reported_and_watching_changes_nothing(name, workers):
    request, seen = SolveRequest(instance=name, iterations=400, workers=workers), []
    planned = solve(request, on_improvement=seen.append)
    problem = planned.case.problem
    assert planned.plan == solve(request).plan
    assert seen[-1].objective == pytest.approx(planned.result.objective)
    assert all(problem.check(planned.ranked, plan).valid for plan in seen)
    costs = [problem.shortfall(plan.objective, 0) for plan in seen]
    assert costs == sorted(set(costs), reverse=True)


def test_reported_plans_hold_the_past():
    name, seen = "synthetic-quays/port-020", []
    start = solve(SolveRequest(instance=name, solver="greedy")).plan
    request = SolveRequest(instance=name, start_from=start, now=40, move_price=0, iterations=400)
    planned = solve(request, on_improvement=seen.append)
    past = {(row.vessel, row.start) for row in start.rows if row.start < 40}
    assert past and len(seen) > 1
    assert all(past <= {(row.vessel, row.start) for row in plan.rows} for plan in seen)
    assert all(planned.case.problem.check(planned.ranked, plan).valid for plan in seen)


def test_a_search_is_stopped_with_its_best_plan():
    stop = threading.Event()
    request = SolveRequest(instance="synthetic-quays/port-035", iterations=10**12)
    result = solve(request, stop=stop, on_improvement=lambda plan: stop.set()).result
    assert (result.status, result.stop_reason) == ("feasible", "interrupted")


def test_a_listeners_failure_is_not_the_solvers():
    with pytest.raises(ZeroDivisionError):
        solve(SolveRequest(instance=vessel()), on_improvement=lambda plan: 1 / 0)


def test_two_threads_keep_their_own_notices():
    both_inside = threading.Barrier(2, timeout=60)

    def notices_of(name):
        def solver(instance):
            both_inside.wait()
            notify(name)
            both_inside.wait()
            return crane_plan()

        return solve(SolveRequest(instance=vessel(), solver=solver)).notices

    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(notices_of, "ab")) == [("a",), ("b",)]


def test_an_error_carries_the_notices_before_it():
    with pytest.raises(InputError, match="start-from") as caught:
        solve(SolveRequest(instance=LINE_UP, reading=ReadOptions(berths=2), pins="Aurora"))
    assert any("defaults" in notice for notice in caught.value.notices)


def test_a_bad_request_names_its_field():
    with pytest.raises(FieldError, match="--time-limit is 'soon', but must be a number") as caught:
        SolveRequest(instance=vessel(), time_limit="soon")
    assert caught.value.field == "time_limit"

from datetime import datetime

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from kernels.bap.replay.simulation import TOGETHER
from pipeline import api
from pipeline.analysis.risk.tables import risk_tables
from pipeline.model.fuzzy.scenarios import CRISP, SCENARIOS, Scenario, Spread
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.planning.replay import stress_plan
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.problems.bap.generator import generate
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.problems.bap.replay.simulation import PlanReplay, in_steps
from pipeline.toolkit.solving.sampling import Sampler, Sampling
from tests.problems.bap.strategies import bap_instances
from tests.support.commands import pipeline
from tests.support.naive_quay_replay import naive_replay

VAGUE = Scenario("vague", Spread(-2, 8), Spread(-40, 70, percent=True))
AS_GIVEN = SCENARIOS["as-given"]


def solved(week, solver="vns", scenario=CRISP, iterations=200):
    return run(Case(week, Treatment(scenario)), Settings(solver, iterations=iterations))


def assert_as_naive(week, result, seed, lanes):
    replay, names = PlanReplay(week, result.plan), [vessel.name for vessel in week.vessels]
    drawn, _ = next(Sampler(week.triangles(VAGUE)).blocks(1, seed))
    block = replay.new_block()
    replay.run(in_steps(len(names), drawn.copy()), block, TOGETHER)
    for lane in range(lanes):
        times, works = iter(drawn[len(names) :, lane]), {}
        for stay in replay.stays:
            places = stay.vessel.handling if isinstance(stay.vessel.handling, dict) else [None]
            own = {place: next(times) for place in places}
            here = own.get(stay.berth and stay.berth.name, own.get(stay.quay.name))
            works[stay.vessel.name] = own.get(None, here)
        arrivals = dict(zip(names, drawn[:, lane], strict=False))
        cost, stays = naive_replay(week, result.plan, arrivals, works)
        found = zip(block.start[:, lane], block.departure[:, lane], strict=True)
        assert dict(zip(names, found, strict=True)) == stays
        assert result.objective + block.extra_cost[lane] == pytest.approx(cost, abs=1e-4)


@given(bap_instances(max_vessels=5), st.integers(0, 100))
def test_tiny_quays_replay_as_the_rules_say(week, seed):
    result = solved(week)
    assume(result.plan)
    assert_as_naive(week, result, seed, lanes=8)


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_crowded_weeks_replay_as_the_rules_say(seed):
    week = generate(vessels=25, seed=seed)
    result = solved(week)
    assert_as_naive(week, result, seed, lanes=10)
    crisp = stress_plan(Case(week), result.plan, CRISP, Sampling(3))
    assert crisp["mean"] == crisp["p90"] == pytest.approx(result.objective)


def test_no_sample_departs_outside_the_fuzzy_departure():
    week = generate(vessels=25, seed=4)
    plan = solved(week).plan
    risks = stress_plan(Case(week), plan, VAGUE, Sampling(1))["call_risks"]
    low, high = (
        np.array([[risk[f"departure_{end}"]] for risk in risks]) for end in ("low", "high")
    )
    replay = PlanReplay(week, plan)
    block = replay.new_block()
    for drawn, _ in Sampler(week.triangles(VAGUE), together=True).blocks(1000, 1):
        replay.run(in_steps(25, drawn), block, TOGETHER)
        assert (low <= block.departure).all() and (block.departure <= high).all()
    assert [risk["departure_mode"] for risk in risks] == [stay.departure for stay in replay.stays]


def one_berth(first, second):
    """Alfa takes more than its 6 steps in three samples of four, and Bravo follows at once."""
    handling = {"low": 4, "mode": 6, "high": 12}
    vessels = [
        {"name": "Alfa", "arrival": 0, "handling": handling} | first,
        {"name": "Bravo", "arrival": 6, "handling": 4} | second,
    ]
    quay = {"name": "Q", "berths": [{"name": "B"}]}
    week = BapInstance(starts_at=datetime(2027, 3, 15), quays=[quay], vessels=vessels)
    stays = [("Alfa", 0, 6), ("Bravo", 6, 10)]
    rows = [
        {"vessel": v, "quay": "Q", "berth": "B", "start": a, "departure": b} for v, a, b in stays
    ]
    return stress_plan(Case(week), BapPlan(vessels=rows), AS_GIVEN, Sampling(20_000))


def test_an_overrun_makes_the_next_vessel_late():
    replay = one_berth({"due": 6}, {"due": 10})
    alfa, bravo = replay["call_risks"]
    assert alfa["late_chance"] == bravo["late_chance"] == pytest.approx(0.75, abs=0.01)
    assert (alfa["cause"], bravo["cause"]) == ("Alfa", "Alfa")
    assert [bravo[f"departure_{end}"] for end in ("low", "mode", "high")] == [10, 10, 16]
    # Alfa overruns by k steps or more with a chance of (7 - k)² / 48.
    assert bravo["wait_hours"] == pytest.approx(91 / 48, abs=0.03)
    [table] = risk_tables([replay], ["vessels"], for_people=True)
    assert [row["cause"] for row in table.rows] == ["Alfa", "its own times"]
    assert table.rows[0]["start_time"] == "Mon 15 Mar 06:00"


def test_a_vessel_past_its_last_tide_has_missed_it_and_the_user_is_told():
    replay = one_berth({}, {"tides": [{"start": 6, "finish": 12}], "latest_start": 7})
    _, bravo = replay["call_risks"]
    assert bravo["tide_chance"] == bravo["past_tides_chance"] == pytest.approx(1 / 3, abs=0.01)
    assert bravo["limit_chance"] == pytest.approx(25 / 48, abs=0.01)
    assert bravo["departure_high"] == 16
    [table] = risk_tables([replay], ["plans"], for_people=True)
    assert any("past the last listed tide of Bravo" in note for note in table.notes)


def test_notes_say_what_varies_in_hours_or_that_nothing_does():
    week = generate(vessels=4).model_copy(update={"step_hours": 2})
    plan = solved(week).plan
    replays = [stress_plan(Case(week), plan, under, Sampling(9)) for under in (VAGUE, AS_GIVEN)]
    notes = " ".join(risk_tables(replays, ["plans"], for_people=True)[0].notes)
    assert "vague varies arrivals from 2 h early to 8 h late and work from −40% to +70%" in notes
    assert f"Nothing varies for {week.name} under as-given" in notes


def test_vns_robust_costs_less_on_samples_that_it_has_not_seen():
    week = generate(vessels=15, seed=2)
    case = Case(week, Treatment(VAGUE))
    plain, robust = (
        stress_plan(case, solved(week, solver, VAGUE, 3000).plan, VAGUE, Sampling(2000))["mean"]
        for solver in ("vns", "vns-robust")
    )
    assert robust < 0.98 * plain


@given(bap_instances())
def test_vns_robust_has_a_valid_plan_whenever_vns_has(week):
    plain, robust = (solved(week, solver, SCENARIOS["S-V"]) for solver in ("vns", "vns-robust"))
    assert robust.status != "error", robust.message
    assert bool(robust.plan) >= bool(plain.plan)


def test_stored_plans_are_replayed_drawn_and_reported(tmp_path):
    (tmp_path / "week.json").write_text(generate(vessels=6).model_dump_json(by_alias=True))
    pipeline("sweep", "--instances", "week.json", "--iterations", 50, "--workers", 1, cwd=tmp_path)
    pipeline("stress", "--scenario", "S-V", "--samples", 200, "--plot", "risk.svg", cwd=tmp_path)
    assert "chance of a miss" in (tmp_path / "risk.svg").read_text("utf-8")
    with api.read_results(tmp_path / "results") as results:
        [row] = results.rows(
            "SELECT planned, mean, p90, count(*) AS calls FROM replays JOIN call_risks "
            "USING (replay_id) GROUP BY ALL"
        )
    assert row["planned"] < row["mean"] < row["p90"] and row["calls"] == 6
    pipeline("report", "--out", "report.html", cwd=tmp_path)
    assert "vessels most at risk" in (tmp_path / "report.html").read_text("utf-8")

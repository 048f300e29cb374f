"""Replanning from a moment on."""

import math

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from pipeline import api
from pipeline.catalogue.generators import generate
from pipeline.files.plans import write_plan
from pipeline.model.errors import InputError, InputWarning
from pipeline.planning.replanning.changes import by_name
from pipeline.planning.replanning.search import Replanning
from pipeline.planning.run import Case
from pipeline.planning.settings import Settings
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from tests.problems.bap.strategies import bap_instances
from tests.support.plans import read_plan
from tests.support.samples import QUAY
from tests.support.strategies import tbap_instances

pytestmark = pytest.mark.usefixtures("quiet_notices")


def changed(instance, name, **changes):
    data = instance.to_data()
    data["vessels"] = [v | changes if v["name"] == name else v for v in data["vessels"]]
    return type(instance).model_validate(data)


def before(row, now):
    """Where a vessel has lain, and each step of each crane so far."""
    gangs = getattr(row, "gangs", ())
    steps = {(g.crane, s) for g in gangs for s in range(int(g.start), min(now, int(g.finish)))}
    return row.berth, getattr(row, "position", None), row.start, steps


@settings(max_examples=120)
@given(bap_instances(4) | tbap_instances(), st.data())
def test_with_no_news_the_past_stands_and_the_plan_is_no_worse(instance, data):
    first = api.solve(instance, solver="greedy")
    assume(first.plan)
    problem, now = Case(instance).problem, data.draw(st.integers(0, 14))
    again = api.solve(instance, start_from=first.plan, now=now, iterations=200, move_price=0)
    assert api.check(instance, again.plan).valid  # By the ordinary rules, past and all.
    assert problem.shortfall(again.objective, first.objective) < 1e-6
    for old, new in zip(first.plan.rows, again.plan.rows, strict=True):
        assert before(new, now) == before(old, now) if old.start < now else new.start >= now


@pytest.mark.parametrize("solver", ["vns", "greedy"])
@pytest.mark.parametrize(
    "options",
    [{}, {"berths": 4}, {"berths": 4, "handling_times": True}, None],
    ids=["continuous", "berths", "handling", "tactical"],
)
def test_after_any_news_there_is_a_plan_that_its_file_confirms(tmp_path, options, solver):
    week = (
        generate("tbap", {"vessels": 10})
        if options is None
        else generate("bap", options | {"vessels": 12})
    )
    first, planned = api.solve(week, iterations=500).plan, 0
    for row in first.rows[1::3]:
        now, late = int(row.start) + 3, int(row.start) + 2
        overrun = {"work_left": 9} if options is None else {"moves_left": 150}
        for news in ({"start": late}, overrun, {"departure": now}, {"start": late, **overrun}):
            known = changed(week, row.vessel, actual=news)
            job = Replanning(Case(known), first, now=now)
            result = job.run(Settings(solver, iterations=500), 1)
            assert result.status != "error", result.message
            if not result.plan:
                continue  # A window or a deadline may no longer be kept.
            planned += 1
            new = by_name(job.case.problem, result.plan)[row.vessel]
            assert (new.berth, new.start) == (row.berth, news.get("start", row.start))
            for suffix in ("json", "xlsx"):
                write_plan(
                    result.plan, job.case.ranked, path := tmp_path / f"plan.{suffix}", {"now": now}
                )
                verdict = api.check(known, read_plan(path, Case(known).ranked), now=now)
                assert (verdict.violations, verdict.objective) == (
                    (),
                    pytest.approx(result.objective),
                )
    assert planned >= 9


def quay_week(**first):
    work = {"length": 200, "moves": 80, "max_cranes": 1}
    vessels = [{"name": "A", "arrival": 0, **work, **first}, {"name": "B", "arrival": 9, **work}]
    quay = {"name": "Q", "length": 450, "cranes": [{"name": "QC1"}, {"name": "QC2"}]}
    return BapInstance(quays=[quay], vessels=vessels, moves_per_hour=10)


def in_turn():
    """A from 0 to 8, and B from 9 to 17 at the same place."""
    return BapPlan(
        vessels=[
            {"vessel": name, "quay": "Q", "position": 30, "start": start, "departure": start + 8}
            | {"gangs": [{"crane": "QC1", "start": start, "finish": start + 8}]}
            for name, start in (("A", 0), ("B", 9))
        ]
    )


@pytest.mark.parametrize(("price", "moves", "objective"), [(2, True, 16 + 8), (20, False, 16 + 15)])
def test_a_vessel_moves_only_where_that_pays(price, moves, objective):
    overrun = quay_week(actual={"moves_left": 100})
    result = api.solve(overrun, start_from=in_turn(), now=6, move_price=price, iterations=500)
    first, second = result.plan.vessels
    assert (first.position, first.start, first.departure) == (30, 0, 16)
    assert (second.position != 30, result.objective) == (moves, objective)
    assert (result.move_cost, result.saving) == ((2, 7) if moves else (5, 0))


def test_a_vessel_that_has_sailed_may_leave_the_list(recwarn):
    week = quay_week()
    week = week.model_copy(update={"vessels": week.vessels[1:]})
    result = api.solve(week, start_from=in_turn(), now=10, iterations=50)
    assert (result.plan.vessels, len(recwarn)) == (in_turn().vessels[1:], 0)


def test_no_berthing_is_made_up():
    with pytest.warns(InputWarning, match='"A" cannot have berthed as planned'):
        result = api.solve(quay_week(arrival=2), start_from=in_turn(), now=5, iterations=500)
    assert result.plan.vessels[0].start == 5


def test_the_checker_holds_a_plan_to_what_has_happened():
    def rules(**first):
        return {v.rule for v in api.check(quay_week(**first), in_turn(), now=6).violations}

    assert rules() == set()
    assert rules(actual={"start": 1}) == {"past"}
    assert rules(actual={"moves_left": 100}) == {"moves"}
    assert rules(arrival=3) == {"past", "window"}


def test_a_closure_waits_for_a_vessel_that_cannot_leave():
    data = quay_week(actual={"moves_left": 50}).to_data()
    data["quays"][0]["closed"] = [{"start": 8, "finish": 9, "to": 100}]
    with pytest.warns(InputWarning, match="put off"):
        assert api.solve(api.load(data), start_from=in_turn(), now=6, iterations=100).plan


@pytest.mark.parametrize(
    ("first", "now", "message"),
    [
        ({"actual": {"start": 7}}, 6, "after `now`"),
        ({"actual": {"start": 1, "berth": "R"}}, 6, 'unknown berth or quay "R"'),
        ({}, "noon", "Give a date and time"),
        ({}, "2027-01-18 06:00", "only steps"),
        ({}, math.inf, "Check its date"),
    ],
)
def test_what_cannot_be_is_refused(first, now, message):
    with pytest.raises(InputError, match=message):
        api.solve(quay_week(**first), start_from=in_turn(), now=now)


CALLS = """\
vessel,voyage,ETA,latest_start,moves,cranes
Avocet,1N,2027-01-18 06:00,2027-01-18 12:00,500,1-2
Avocet,2S,2027-01-21 06:00,2027-01-21 12:00,500,1-2
"""


def test_a_pinned_vessel_keeps_its_cranes_and_has_no_vague_arrival(read, tmp_path):
    week = read(CALLS, **QUAY)
    write_plan(api.solve(week).plan, week, path := tmp_path / "plan.csv")
    wider = read(CALLS.replace(",1-2", ",2-3"), **QUAY)
    earlier = read_plan(path, wider)
    row = api.solve(wider, start_from=earlier, pins="Avocet (1N)", scenario="S-I").plan.vessels[0]
    assert (row.start, wider.vessels[0].profiles[row.profile].cranes) == (3, (2,) * 5)


def test_a_call_is_followed_when_its_name_loses_the_voyage(read, tmp_path):
    week = read(CALLS, **QUAY)
    write_plan(api.solve(week).plan, week, path := tmp_path / "plan.json")
    lines = CALLS.splitlines(keepends=True)
    later = read(lines[0] + lines[2], **QUAY)
    job = Replanning(Case(later), read_plan(path, later), now=0)
    assert job.changes_in(job.run(Settings(), 1).plan) == {}

import json
from collections import Counter

import pytest

from pipeline.catalogue.generators import generate
from pipeline.model.errors import InputError
from pipeline.model.fuzzy.scenarios import SCENARIOS
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.model.generating import RandomStream
from pipeline.planning.run import Case, run
from pipeline.planning.settings import Settings
from pipeline.problems import TBAP
from pipeline.problems.tbap.generator import hidden_stays
from tests.support.commands import pipeline


@pytest.mark.parametrize("kind", ["qcsp", "tbap", "terminal", "quay-terminal"])
def test_the_seed_decides_the_instance(kind):
    first, again, other = (generate(kind, {"seed": seed, "name": "x"}) for seed in (1, 1, 2))
    assert first == again != other
    assert "Synthetic" in first.note


@pytest.mark.parametrize("location", ["uni", "cl1", "cl2"])
def test_a_vessel_holds_the_work_that_its_knobs_ask_for(location):
    options = {"tasks": 60, "bays": 15, "cranes": 4, "handling_rate": 0.2, "location": location}
    made = generate("qcsp", options)
    loads = Counter()
    for task in made.tasks:
        loads[task.bay] += task.duration
    assert (len(made.tasks), len(made.cranes), loads.total()) == (60, 4, 0.2 * 15 * 400)
    assert max(loads.values()) <= 400
    assert len(made.precedence) == 60 - len(loads)


def test_densities():
    free = generate("qcsp", {"precedence_density": 0, "non_simultaneity_density": 0.5})
    assert not free.precedence
    assert free.non_simultaneous


@pytest.mark.parametrize(("vessels", "berths"), [(1, 3), (20, 5), (25, 1), (100, 13)])
def test_hidden_stays_leave_room_to_be_late(vessels, berths):
    calls = hidden_stays(RandomStream(vessels), vessels, berths)
    assert len(calls) == vessels
    assert all(2 <= call.start <= 84 - call.steps for call in calls)
    assert all(sum(0 <= t - c.start < c.steps for c in calls) <= berths for t in range(84))


@pytest.mark.parametrize("seed", range(4))
def test_weeks_have_a_plan_under_the_latest_scenario(seed):
    made = generate("tbap", {"seed": seed, "vessels": 14, "berths": 3, "profiles": 1 + 3 * seed})
    case = Case(made, Treatment(SCENARIOS["S-II"]))
    assert TBAP.check(case.ranked, run(case, Settings()).plan).valid


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        ("qcsp", {"tasks": 0}, "tasks is 0, but must be from 1"),
        ("qcsp", {"vessels": 3}, 'unknown option "vessels"'),
        ("qcsp", {"tasks": "many"}, "tasks: Input should be a valid integer"),
        ("qcsp", {"handling_rate": float("nan")}, "handling_rate is nan"),
        ("tbap", {"vessels": 60, "berths": 2}, "need at least 3 berths"),
        ("tbap", {"name": " "}, "blank"),
    ],
)
def test_bad_knobs(kind, options, message):
    with pytest.raises(InputError, match=message):
        generate(kind, options)


def test_the_command_writes_a_file(tmp_path):
    out = tmp_path / "week.json"
    pipeline("instances", "generate", "tbap", "--vessels", 6, "--berths", 2, "--out", out)
    written = json.loads(out.read_text())
    assert (len(written["vessels"]), len(written["berths"])) == (6, 2)

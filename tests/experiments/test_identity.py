"""What makes two runs the same run."""

import pytest

from tests.experiments.support import VESSEL
from tests.experiments.workflow.support import STORM, TUNABLE, inventory

pytestmark = pytest.mark.usefixtures("in_a_folder_with_a_solver")


def test_every_ingredient_changes_the_run_id():
    base = {"instances": VESSEL | {"name": "a"}, "scenarios": STORM, "solvers": "mine.py:solve"}
    changes = [
        {},
        {"instances": VESSEL | {"name": "b"}},
        {"instances": VESSEL | {"name": "a", "seed": 2}},
        {"scenarios": STORM | {"name": "gale"}},
        {"scenarios": STORM | {"durations": {"low": -10, "high": 80}}},
        {"rankings": "mode"},
        {"rounding": "up"},
        {"solvers": "greedy"},
        {"solvers": {"name": "mine.py:solve", "params": {"depth": 3}}},
        {"seeds": [2]},
        {"time_limit": 5},
        {"iterations": 5},
    ]
    assert len({inventory(base | change).keys[0] for change in changes}) == len(changes)


def test_only_they_change_it_and_a_run_named_twice_is_done_once(tmp_path):
    base = {"instances": VESSEL, "solvers": "mine.py:solve"}
    default = {"name": "mine.py:solve", "params": {"depth": 2}}
    twice = inventory(
        {"instances": [VESSEL] * 2, "solvers": ["mine.py:solve", default], "name": "x"}
    )
    assert set(twice.keys) == {before := inventory(base).keys[0]}
    assert (twice.total, twice.to_do) == (1, 1)
    (tmp_path / "mine.py").write_text(TUNABLE + "# edited\n")
    assert inventory(base).keys[0] != before

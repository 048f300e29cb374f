import json

import pytest

from pipeline.cli import cli
from tests.analysis.stores import AWKWARD_NAMES, solved, store, with_awkward_names


@pytest.fixture
def command(capsys):
    """Runs a command in this process, which is quick, and gives what it printed."""

    def run(*arguments):
        cli.main(list(map(str, arguments)), standalone_mode=False)
        return capsys.readouterr()

    return run


@pytest.fixture
def compared(command):
    return lambda *arguments: json.loads(command("compare", *arguments, "--format", "json").out)


@pytest.fixture(scope="session")
def planned(tmp_path_factory):
    """Real plans of both problems, with awkward names for instances, tasks and vessels."""
    vessels = [with_awkward_names("qcsp", name) for name in AWKWARD_NAMES]
    week = with_awkward_names("tbap", "week", starts_at="2027-01-18T06:00")
    rows = [
        solved(vessel, scenario, solver, seed, 50, gap_percent=float(seed))
        for vessel in vessels
        for scenario in ("crisp", "S-IV")
        for solver, seed in (("greedy", 1), ("vns", 1), ("vns", 2))
    ]
    rows.append(solved(week, "crisp", "vns", 1, 200, gap_percent=0.0))
    return store(tmp_path_factory.mktemp("planned") / "results", rows, [*vessels, week])

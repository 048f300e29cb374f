"""Fixtures that several files of sweep tests share."""

import shutil

import pytest

from tests.experiments.support import VESSEL, WEEK, workflow_file
from tests.experiments.workflow.support import TUNABLE
from tests.support.commands import pipeline


@pytest.fixture(scope="session")
def first_sweep(tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    storm = {"name": "storm", "arrivals": {"low": 0, "high": 3}}
    instances = [VESSEL | {"name": "Málaga|東京"}, WEEK | {"name": "week"}]
    workflow_file(folder, instances=instances, scenarios=["crisp", storm], seeds=2, iterations=50)
    return folder, pipeline(
        "sweep", "workflow.yaml", "--workers", 2, "--format", "json", cwd=folder
    )


@pytest.fixture
def study(first_sweep, tmp_path):
    return shutil.copytree(first_sweep[0], tmp_path / "study")


@pytest.fixture
def in_a_folder_with_a_solver(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "mine.py").write_text(TUNABLE)

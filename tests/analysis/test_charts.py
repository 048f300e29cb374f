from xml.etree import ElementTree

import numpy as np
import pytest

from pipeline.analysis.charts.convergence import curves
from pipeline.analysis.charts.profiles import quality_profile, time_profile
from pipeline.analysis.study import Study
from pipeline.model.errors import InputError, PipelineError
from pipeline.results.reader import Results
from tests.analysis.stores import AWKWARD_NAMES, row, solved, store, with_awkward_names


def texts(path):
    tree = ElementTree.parse(path)
    assert tree.find(".//{*}script") is None
    return [element.text for element in tree.findall(".//{*}text")]


def steps(*pairs):
    return [{"seconds": seconds, "iterations": 0, "objective": value} for seconds, value in pairs]


def test_names_stay_text_in_charts_and_file_names(planned, tmp_path, command):
    choice = "--scenario", "crisp", "--instance", AWKWARD_NAMES[0], "--instance", "week"
    command("plot", planned, *choice, "--out", tmp_path, "--type", "svg")
    cranes, berths = sorted(tmp_path.iterdir())
    assert cranes.name.startswith("script_alert_1_script-")
    assert f"{AWKWARD_NAMES[0]}, crisp" in texts(cranes)
    assert set(AWKWARD_NAMES[1:]) <= set(texts(cranes))
    assert any("synthetic" in text for text in texts(berths))
    assert "Tue 19 Jan" in texts(berths)


@pytest.mark.parametrize(
    ("kind", "name", "magic"),
    [
        ("convergence", "a.png", b"\x89PNG"),
        ("profile", "a.pdf", b"%PDF"),
        ("scenarios", "a.svg", b"<?xml"),
    ],
)
def test_each_kind_and_format(planned, tmp_path, command, kind, name, magic):
    command("plot", planned, "--kind", kind, "--out", tmp_path / name)
    assert (tmp_path / name).read_bytes().startswith(magic)


def test_any_stored_run_is_drawn_unless_its_plan_was_tampered_with(tmp_path, command):
    vessel = with_awkward_names("qcsp", "v")
    good, bad = solved(vessel), solved(vessel, seed=2)
    bad["crane_tasks"] = [task | {"start": 0, "finish": None} for task in bad["crane_tasks"]]
    folder, out = store(tmp_path / "r", [good, bad], [vessel]), tmp_path / "a.svg"
    with pytest.raises(PipelineError, match="invalid"):
        command("plot", folder, "--run", bad["run_id"], "--out", out)
    assert not out.exists()
    command("plot", folder, "--run", good["run_id"][:8], "--out", out)
    assert any("greedy, seed 1" in text for text in texts(out))


@pytest.mark.parametrize(("name", "message"), [("a.png", "13 cases match"), ("a.gif", ".svg")])
def test_bad_choices(planned, tmp_path, command, name, message):
    with pytest.raises(InputError, match=message):
        command("plot", planned, "--out", tmp_path / name)


def test_a_curve_starts_when_all_runs_have_a_plan_and_weighs_cases_alike(tmp_path):
    rows = [
        row("a", 100, best_known=100, improvements=steps((0.01, 140), (0.5, 100))),
        row("a", 120, best_known=100, seed=2, improvements=steps((0.1, 120))),
        row("b", 1000, best_known=1000, improvements=steps((0.02, 1100), (0.05, 1000))),
    ]
    with Results(store(tmp_path, rows)) as results:
        seconds, gap = curves(Study.of(results))["vns"]
    assert (seconds[0], seconds[-1]) == pytest.approx((0.1, 1))
    assert gap == pytest.approx(np.where(seconds < 0.5, 15, 5))


def test_profiles(tmp_path):
    rows = [
        row("a", 100, seconds_to_best=0.1),
        row("a", 100, seconds_to_best=0.8, solver="slow"),
        row("b", 110),
        row("b", 100, solver="slow"),
        row("c", None),
        row("c", None, solver="slow"),
    ]
    with Results(store(tmp_path, rows)) as results:
        study = Study.of(results)
        assert quality_profile(study)["vns"] == pytest.approx([0, 10, np.inf])
        assert time_profile(study)["slow"] == pytest.approx([1, 8, np.inf])
        assert time_profile(study)["vns"] == pytest.approx([1, np.inf, np.inf])


def test_a_closed_pipe_does_not_stop_the_drawing(planned, tmp_path, command, monkeypatch):
    def closed(*_):
        raise BrokenPipeError

    monkeypatch.setattr("click.echo", closed)
    command("plot", planned, "--instance", "=1+1", "--type", "svg", "--out", tmp_path)
    assert len(list(tmp_path.iterdir())) == 2

import numpy as np
import pytest

from pipeline.analysis.charts.convergence import curves
from pipeline.analysis.charts.profiles import quality_profile, time_profile
from pipeline.analysis.study import Study
from pipeline.results.reader import ResultsReader
from tests.analysis.stores import row, store


def steps(*pairs):
    return [{"seconds": seconds, "iterations": 0, "objective": value} for seconds, value in pairs]


def test_a_curve_starts_when_all_runs_have_a_plan_and_weighs_cases_alike(tmp_path):
    rows = [
        row("a", 100, best_known=100, improvements=steps((0.01, 140), (0.5, 100))),
        row("a", 120, best_known=100, seed=2, improvements=steps((0.1, 120))),
        row("b", 1000, best_known=1000, improvements=steps((0.02, 1100), (0.05, 1000))),
    ]
    with ResultsReader(store(tmp_path, rows)) as results:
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
    with ResultsReader(store(tmp_path, rows)) as results:
        study = Study.of(results)
        assert quality_profile(study)["vns"] == pytest.approx([0, 10, np.inf])
        assert time_profile(study)["slow"] == pytest.approx([1, 8, np.inf])
        assert time_profile(study)["vns"] == pytest.approx([1, np.inf, np.inf])

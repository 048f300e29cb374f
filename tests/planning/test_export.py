import highspy
import pytest

from pipeline.catalogue.generators import generate
from pipeline.files.instances import write_instance
from pipeline.model.fuzzy.scenarios import SCENARIOS
from pipeline.model.fuzzy.treatment import Treatment
from tests.support.brute_force import optimum
from tests.support.commands import pipeline


@pytest.mark.parametrize(
    ("problem", "options", "scenario", "suffix", "row"),
    [
        ("qcsp", {"tasks": 5, "bays": 5, "cranes": 2}, "S-V", ".lp", "con33_1"),
        ("tbap", {"vessels": 3, "berths": 2, "profiles": 2}, "S-I", ".mps", "con18_1"),
    ],
)
def test_the_file_has_the_true_optimum(tmp_path, problem, options, scenario, suffix, row):
    instance, source, out = generate(problem, options), tmp_path / "a.json", tmp_path / f"m{suffix}"
    write_instance(instance, source)
    pipeline("export", source, "--out", out, "--scenario", scenario)
    assert row in out.read_text()
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    highs.setOptionValue("mip_rel_gap", 0)
    highs.readModel(str(out))
    highs.run()
    best = optimum(instance.ranked(Treatment(SCENARIOS[scenario])))
    assert highs.getInfo().objective_function_value == pytest.approx(best)


@pytest.mark.parametrize(
    ("options", "message"),
    [(["--out", "m.txt"], ".mps or .lp"), (["--out", "m.lp", "--scenario", "S-I"], "not apply")],
)
def test_bad_options_write_nothing(tmp_path, options, message):
    done = pipeline("export", "synthetic-small/zero-1", *options, cwd=tmp_path, status=2)
    assert message in done.stderr
    assert not list(tmp_path.iterdir())

"""pipeline sweep --best-known"""

from tests.support.commands import pipeline
from tests.sweep.support import stored


def test_a_new_best_known_table_reaches_stored_runs_and_a_record_is_announced(study):
    (study / "ours.csv").write_text("instance,best_known\nMálaga|東京,99999\nweek,1e9\n", "utf-8")
    before = {row["run_id"]: row["started_at"] for row in stored(study / "results")}
    said = pipeline("sweep", "workflow.yaml", "--best-known", "ours.csv", cwd=study).stderr
    assert "6 done, 0 to do" in said
    assert said.count("New record") == 1
    rows = stored(study / "results")
    assert {row["run_id"]: row["started_at"] for row in rows} == before
    signs = {(r["problem"], r["scenario"], r["gap_percent"] and r["gap_percent"] > 0) for r in rows}
    assert signs == {("qcsp", "crisp", False), ("tbap", "crisp", True), ("tbap", "storm", None)}

"""pipeline sweep --best-known"""

from tests.experiments.support import stored
from tests.support.commands import pipeline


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


def test_rows_that_match_no_run_are_named(study):
    (study / "ours.csv").write_text(
        "instance,scenario,hash,best_known\n"
        "week,crisp,,1\nweak,crisp,,1\nweek,S-II,,1\n,,0123456789abcdef,1\n"
    )
    said = pipeline("sweep", "workflow.yaml", "--best-known", "ours.csv", cwd=study).stderr
    rows = "row 3 (weak, crisp), row 4 (week, S-II) and row 5 (0123456789abcdef)"
    assert f"ours.csv: no run of this sweep matches 3 rows: {rows}." in said

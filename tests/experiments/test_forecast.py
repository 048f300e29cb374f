"""pipeline sweep --dry-run"""

from tests.support.commands import pipeline


def test_a_dry_run_writes_nothing_and_estimates_the_time(study):
    options = ["--time-limit", 10, "--workers", 3, "--out", "new", "--dry-run"]
    said = pipeline("sweep", "workflow.yaml", *options, cwd=study).stdout
    assert "6 runs: 0 done, 6 to do" in said
    assert "20 s on 3 workers" in said
    assert not (study / "new").exists()

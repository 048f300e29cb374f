import shutil

from pipeline.problems.bap import BAP
from pipeline.results.reader import ResultsReader
from tests.results.test_reader import FORMAT_1
from tests.support.commands import pipeline


def test_a_mixed_sweep_stores_moorings_and_gangs_in_a_folder_of_the_first_release(tmp_path):
    folder = shutil.copytree(FORMAT_1, tmp_path / "results")
    instances = ["--instances", "synthetic-quays/port-008", "--instances", "demo/small-vessel"]
    solvers = ["--solver", "vns", "--solver", "vns-paper", "--iterations", "2000"]
    done = pipeline("sweep", *instances, *solvers, "--workers", "1", cwd=tmp_path)
    assert 'bap has no solver "vns-paper"' in done.stderr
    with ResultsReader(folder) as results:
        (stored,) = results.runs(
            r["run_id"] for r in results.rows("FROM runs WHERE problem = 'bap'")
        )
        moorings, gangs = results.rows("FROM moorings"), results.rows("FROM gangs")
        assert results.rows("FROM berthings")
    week = stored.instance.ranked(stored.treatment)
    assert BAP.check(week, stored.plan).valid
    key = {"run_id": stored.row["run_id"]}
    rows = stored.plan.vessels
    assert moorings == [key | row.model_dump(exclude={"gangs"}) for row in rows]
    assert gangs
    assert gangs == [key | {"vessel": r.vessel} | dict(gang) for r in rows for gang in r.gangs]

import json
import re
import shlex
import subprocess

import duckdb
import pyarrow.parquet as pq
import pytest

from pipeline.analysis import query
from pipeline.model.errors import InputError
from pipeline.results.reader import ResultsReader
from pipeline.results.writer import Writer
from tests.results.rows import rows as run_rows
from tests.support.commands import PIPELINE, ROOT, environment, pipeline

RECIPES = re.findall(
    r"```sh\n(pipeline query.*?)```\s*```python\n(.*?)```\s*```python\n(.*?)```",
    (ROOT / "docs/researchers/analysis.md").read_text("utf-8"),
    re.DOTALL,
)


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def test_tables_are_listed(planned, command):
    rows = json.loads(command("query", "--tables", "--results", planned, "--format=json").out)
    assert {"table": "berthings", "column": "berth", "type": "VARCHAR"} in rows


@pytest.mark.parametrize(
    "sql",
    [
        "COPY runs TO '{}/runs/x.parquet'",
        "SELECT 1; COPY runs TO '{}/runs/x.parquet'",
        "WITH é AS (copy (SELECT 1) TO '{}/runs/x.csv') SELECT 1",
        "FROM query('WITH x AS (COPY (SELECT 1) TO ''{}/runs/x.csv'') SELECT 1')",
        "EXPLAIN ANALYZE COPY runs TO '{}/runs/x.csv'",
        "EXPORT DATABASE '{}/runs'",
        "ATTACH '{}/runs/x.db'",
        "FROM enable_logging(storage = 'file', storage_path = '{}/runs/log')",
        "DELETE FROM runs",
    ],
)
def test_the_folder_cannot_be_changed(planned, command, sql):
    before = contents(planned)
    with pytest.raises(InputError):
        command("query", sql.format(planned), "--results", planned)
    assert contents(planned) == before


def test_out_is_written_whole_and_outside_the_folder(planned, tmp_path, command):
    out = tmp_path / "a.parquet"
    command("query", "SELECT 1 AS a, 2 AS a FROM range(25000)", "--results", planned, "--out", out)
    late_fault = "SELECT if(i < 900000, i, error('late')) FROM range(1000000) AS t(i)"
    with pytest.raises(InputError, match="late"):
        command("query", late_fault, "--results", planned, "--out", out)
    assert (pq.read_table(out).column_names, len(pq.read_table(out))) == (["a", "a_2"], 25000)
    assert list(tmp_path.iterdir()) == [out]
    with pytest.raises(InputError, match="never changes"):
        command("query", "FROM runs", "--results", planned, "--out", planned / "runs/a.parquet")


def test_csv_files_guard_formulas(planned, tmp_path, command):
    command(
        "query", "SELECT '=1+1' AS a, -1 AS b", "--results", planned, "--out", tmp_path / "a.csv"
    )
    assert (tmp_path / "a.csv").read_text() == "a,b\n'=1+1,-1\n"


def test_pivot_is_a_reading_statement(planned, command):
    sql = "PIVOT (SELECT solver FROM runs) ON solver USING count(*)"
    assert command("query", sql, "--results", planned, "--format=csv").out == "greedy,vns\n12,25\n"


def test_an_sql_error_is_explained(planned):
    done = pipeline("query", "SELECT objektive FROM runs", "--results", planned, status=2)
    assert '"objective"' in done.stderr


def test_an_endless_answer_streams_and_ends_quietly_in_a_closed_pipe(planned):
    arguments = [*PIPELINE, "query", "FROM range(1000000000000)", "--results", planned]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    with subprocess.Popen(arguments, env=environment(), **pipes) as process:
        assert process.stdout.readline().strip() == b"range"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 0)


def test_the_recipes_of_the_manual_agree(planned, command, monkeypatch):
    pytest.importorskip("pandas")
    pytest.importorskip("polars")
    monkeypatch.chdir(planned.parent)
    ((shell, *scripts),) = RECIPES
    rows = json.loads(command(*shlex.split(shell)[1:], "--format=json").out)
    expected = {tuple(row.values())[:2]: tuple(row.values())[2] for row in rows}
    assert expected
    for script in scripts:
        names = {}
        exec(script, names)
        found = {(first, second): value for first, second, value in names["answer"].to_numpy()}
        assert found == pytest.approx(expected)


def test_a_query_starts_again_if_a_sweep_replaces_files_under_it(tmp_path, monkeypatch):
    writer = Writer(tmp_path)
    for seed in (1, 2):
        writer.commit(run_rows([seed]))

    def compacted_meanwhile(*arguments):
        monkeypatch.undo()
        writer.compact()
        raise duckdb.IOException("no such file")

    monkeypatch.setattr(query, "_execute", compacted_meanwhile)
    with query.answer_rows(ResultsReader(tmp_path), "SELECT count(*) AS n FROM runs") as answer:
        assert list(answer[1]) == [[{"n": 2}]]


@pytest.mark.parametrize(("table_format", "rule"), [("table", "─"), ("latex", r"\toprule")])
def test_a_short_answer_is_one_table_however_it_arrives(planned, command, table_format, rule):
    sql = "SELECT instance, seed, count(*) FROM runs GROUP BY ALL UNION ALL SELECT 'last', 0, 0"
    lines = command("query", sql, "--results", planned, "--format", table_format).out.splitlines()
    assert sum(rule in line for line in lines) == 1

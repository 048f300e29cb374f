import csv
import io
import json
import shutil
import subprocess

import pytest
from markdown_it import MarkdownIt
from rich.cells import cell_len

from pipeline.toolkit.tables import Column, Table, notes_left_out, print_tables, tables_text
from pipeline.toolkit.tables.model import FITTED, side_by_side
from tests.analysis.stores import AWKWARD_NAMES

MORE_NAMES = ("[1] *a* _b_ `c`", "(x) \\end{table} ~^#", "--x--", "ð«ą»ß")
NAMED = Table(
    [Column("name"), Column("value", spec=".1f", group="a_b & 50%")],
    [{"name": name, "value": -n} for n, name in enumerate(AWKWARD_NAMES + MORE_NAMES)],
    "50% of $x$",
    ["O'Neil & co"],
    frozenset({(1, "value")}),
)


class Terminal(io.StringIO):
    def isatty(self):
        return True


def printed(table_format, *tables, out=None):
    out = out or io.StringIO()
    print_tables(tables, table_format, out)
    return out.getvalue()


def wide_table(rows):
    columns = [Column("name"), *(Column(f"c{n}", group=f"g{n // 3}") for n in range(18))]
    figures = [{f"c{n}": 1_000_000 + 100 * r + n for n in range(18)} for r in range(rows)]
    return Table(columns, [{"name": "東京"} | row for row in figures], "Wide")


def test_a_narrow_terminal_splits_a_table_and_loses_no_figure(monkeypatch):
    monkeypatch.setenv("COLUMNS", "40")
    monkeypatch.setenv("NO_COLOR", "1")
    text = printed("table", wide_table(2), out=Terminal())
    assert max(map(cell_len, text.splitlines())) <= 40
    assert sum(word.startswith("1000") and len(word) == 7 for word in text.split()) == 36
    assert len(printed("table", wide_table(2)).splitlines()) == 6  # A pipe has no width.


def test_names_cannot_steer_a_terminal():
    text = printed("table", Table([Column("name")], [{"name": "a\x1b[2J\nb"}, *NAMED.rows]))
    assert "a\\x1b[2J\\nb" in text
    assert all(name in text for name in AWKWARD_NAMES)


def test_a_terminal_without_unicode_gets_escapes():
    out = io.TextIOWrapper(io.BytesIO(), "ascii", write_through=True)
    print_tables([NAMED], "table", out)
    assert rb"M\xe1laga|\u6771\u4eac" in out.buffer.getvalue()


def test_csv_guards_formulas_but_not_numbers():
    rows = list(csv.DictReader(io.StringIO(printed("csv", NAMED))))
    assert rows[1] == {"name": "'=1+1", "value": "-1"}
    assert rows[5]["name"] == "Málaga|東京"


def test_json_is_one_list_of_raw_values(capsys):
    other = Table([Column("value"), Column("more")], [{"value": 1 / 3, "more": float("nan")}])
    rows = json.loads(printed("json", NAMED, other))
    assert tuple(row["name"] for row in rows[:6]) == AWKWARD_NAMES
    assert rows[-1] == {"name": None, "value": 1 / 3, "more": None}
    assert "O'Neil & co" in capsys.readouterr().err


def test_markdown_renders_names_as_the_same_text():
    tokens = MarkdownIt("commonmark").enable("table").parse(printed("markdown", NAMED))
    cells = [tokens[n + 1].children for n, token in enumerate(tokens) if token.type == "td_open"]
    assert [[(part.type, part.content) for part in cell] for cell in cells[::2]] == [
        [("text", row["name"])] for row in NAMED.rows
    ]
    assert "strong_open" in [part.type for part in cells[3]]


@pytest.mark.parametrize("table_format", ["table", "markdown", "latex", "csv", "json"])
def test_text_is_made_without_printing_and_loses_no_note(capsys, table_format):
    text = tables_text([NAMED, NAMED], table_format)
    assert capsys.readouterr() == ("", "")
    assert text == printed(table_format, NAMED, NAMED)
    for_scripts = table_format in ("csv", "json")
    assert notes_left_out([NAMED, NAMED], table_format) == ["O'Neil & co"] * for_scripts


def test_latex_marks_the_best_and_escapes_its_signs():
    body = printed("latex", NAMED)
    assert r"\textbf{$-$1.0}" in body
    assert r"\caption{50\% of \$x\$}" in body


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex with booktabs")
def test_latex_compiles_and_fits_the_page(tmp_path):
    body = printed("latex", NAMED, wide_table(130))
    preamble = r"\documentclass{article}\usepackage{booktabs}\begin{document}"
    (tmp_path / "t.tex").write_text(f"{preamble}\n{body}\\end{{document}}", "utf-8")
    arguments = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "t.tex"]
    done = subprocess.run(arguments, cwd=tmp_path, capture_output=True, errors="replace")
    assert done.returncode == 0, done.stdout
    assert "Overfull" not in done.stdout
    assert "too large" not in done.stdout


@pytest.mark.parametrize(
    ("values", "spec", "shown"),
    [
        ([453.0, 12], FITTED, ["453", "12"]),
        ([453.0, 12.5, None], FITTED, ["453.0", "12.5", "-"]),
        ([1 / 3], FITTED, ["0.333"]),
        ([-0.001, 0.01], "+.2f", ["0.00", "+0.01"]),
        ([0.1 + 0.2, 1234567.5], "", ["0.3", "1234567.5"]),
    ],
)
def test_figures(values, spec, shown):
    table = Table([Column("x", spec=spec)], [{"x": value} for value in values])
    assert [cell for (cell,) in table.cells()] == shown


def test_values_that_look_alike_keep_their_own_columns():
    rows = [{"name": "a", "axis": "S-I", "x": 1}, {"name": "a", "axis": "s i", "x": 2}]
    table = Table([Column("name"), Column("axis"), Column("x")], rows, labels=2)
    wide = side_by_side(table, "axis", ["S-I", "s i"])
    assert wide.rows == [{"name": "a", "s_i_x": 1, "s_i_2_x": 2}]

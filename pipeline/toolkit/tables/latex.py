"""LaTeX tables that need only booktabs, and fit the page of a plain article."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import groupby

from pipeline.model.wording import printable
from pipeline.toolkit.tables.model import MISSING, Table
from pipeline.toolkit.tables.splitting import blocks, spans, under_groups

_ROWS_A_PAGE = 42
_LINE_POINTS = 345  # The width of the text.
_BOLD_WIDENS = 1.12
# Command, width of a digit and space between columns, in points. The second is for wide tables.
_SIZES = (("footnotesize", 4.25, 8), ("scriptsize", 4.0, 5))
_NARROW, _WIDE = set(" .,:;'()-ijlftrI"), set("%&mwABCDGHKMNOQRUVWXY+")

_SPECIAL = {
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    **{sign: f"{{{sign}}}" for sign in "[]*"},  # They would be read as options of \\.
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "`": r"\textasciigrave{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "≥": r"$\geq$",
    "≤": r"$\leq$",
    "χ": r"$\chi$",
}
_IN_EVERY_FONT = set("ÆæŒœØøŁłßıÇçŞşĆćČčĞğİŃńŐőŘřŚśŠšŰűŹźŻżŽžĚě–—‘’“”…×±°·²")


def _escaped(text: str) -> str:
    runs = []
    for known, run in groupby(printable(text), _pdflatex_knows):
        letters = "".join(run)
        if known:
            runs.append("".join(_SPECIAL.get(letter, letter) for letter in letters))
        else:
            # XeLaTeX and LuaLaTeX set any script; pdfLaTeX would stop, so it gets code points.
            points = "".join(f"(U+{ord(letter):04X})" for letter in letters)
            runs.append(rf"\ifdefined\Umathchar {letters}\else{points}\fi{{}}")
    return re.sub(r"([-'])(?=\1)", r"\1{}", "".join(runs))


def _pdflatex_knows(letter: str) -> bool:
    accented_latin = letter <= "ÿ" and unicodedata.normalize("NFD", letter)[0].isascii()
    return accented_latin or letter in _IN_EVERY_FONT or letter in _SPECIAL


def lines(table: Table) -> Iterator[str]:
    cells, right = table.cells(), table.numeric()
    digits = [
        max([_width(column.heading), *(_width(row[place]) for row in cells)])
        * (_BOLD_WIDENS if any(key == column.key for _, key in table.best) else 1)
        for place, column in enumerate(table.columns)
    ]
    digits = under_groups(table, digits, 1.25, _width)
    layouts = [
        (blocks(table, [digit * width for width in digits], gutter, _LINE_POINTS), size, gutter)
        for size, digit, gutter in _SIZES
    ]
    split, size, gutter = min(layouts, key=lambda layout: len(layout[0]))
    pages = [
        (block, range(first, min(first + _ROWS_A_PAGE, len(cells))))
        for block in split
        for first in range(0, max(1, len(cells)), _ROWS_A_PAGE)
    ]
    yield r"% Needs \usepackage{booktabs}"
    for number, (block, rows) in enumerate(pages, 1):
        yield r"\begin{table}[htbp]"
        yield rf"\centering\{size}\setlength{{\tabcolsep}}{{{gutter / 2:g}pt}}"
        if table.title:
            count = f" (part {number} of {len(pages)})" if len(pages) > 1 else ""
            yield rf"\caption{{{_escaped(table.title)}{count}}}\smallskip"
        alignment = "".join("r" if right[place] else "l" for place in block)
        yield rf"\begin{{tabular}}{{@{{}}{alignment}@{{}}}}"
        yield from _head(table, block)
        for index in rows:
            yield _line([_cell(cells[index][p], right[p], table.is_best(index, p)) for p in block])
        yield "\\bottomrule\n\\end{tabular}"
        if table.footnotes() and number == len(pages):
            yield rf"\par\smallskip\raggedright {_escaped(' '.join(table.footnotes()))}"
        yield r"\end{table}"
        if number % 10 == 0:
            yield r"\clearpage"  # LaTeX holds only so many waiting floats.


def _width(text: str) -> float:
    """Estimate the width of a text, in digits."""
    return sum(0.65 if c in _NARROW else 1.55 if c in _WIDE else 1 if c < "ǿ" else 9 for c in text)


def _head(table: Table, block: Sequence[int]) -> Iterator[str]:
    yield r"\toprule"
    groups = spans(table, block)
    if any(name for name, _ in groups):
        yield _line([rf"\multicolumn{{{len(run)}}}{{c}}{{{_escaped(g)}}}" for g, run in groups])
        yield " ".join(
            rf"\cmidrule(lr){{{block.index(run[0]) + 1}-{block.index(run[-1]) + 1}}}"
            for name, run in groups
            if name
        )
    yield _line([_escaped(table.columns[place].heading) for place in block])
    yield r"\midrule"


def _cell(text: str, numeric: bool, bold: bool) -> str:
    if text == MISSING:
        return "--"
    shown = "$-$" + _escaped(text[1:]) if numeric and text.startswith("-") else _escaped(text)
    return rf"\textbf{{{shown}}}" if bold else shown


def _line(cells: Sequence[str]) -> str:
    # An opening parenthesis straight after a booktabs rule would be read as its option.
    return ("{}" if cells[0].startswith("(") else "") + " & ".join(cells) + r" \\"

"""The manual's examples run as printed, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys

import pytest

from pipeline.terminal.reading import read_terminal
from tests.support.commands import ROOT, environment, pipeline

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page):
    """The language, the file name if one follows it, and the text of each fenced block."""
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", (ROOT / page).read_text("utf-8"), re.M | re.S)


@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/planners/tutorial.md",
        "docs/planners/terminal.md",
        "docs/reference/python.md",
    ],
)
def test_examples_run_in_order(page, tmp_path):
    ran = 0
    for language, name, text in blocks(page):
        if name:
            (tmp_path / name).write_text(text, "utf-8")
        elif language == "sh":
            for program, *arguments in map(shlex.split, text.splitlines()):
                assert program == "pipeline"
                pipeline(*arguments, cwd=tmp_path)
                ran += 1
        elif language == "python":
            (tmp_path / "example.py").write_text(text, "utf-8")
            script = [sys.executable, "example.py"]
            subprocess.run(script, cwd=tmp_path, env=environment(), check=True, timeout=400)
            ran += 1
    assert ran


def test_the_example_terminal_is_valid(tmp_path):
    (text,) = [
        text for language, _, text in blocks("docs/planners/terminal.md") if language == "yaml"
    ]
    (tmp_path / "port.yaml").write_text(text, "utf-8")
    assert len(read_terminal(tmp_path / "port.yaml").vessels[0].tasks) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_exist(page):
    text = page.read_text("utf-8")
    links = [page.parent / link for link in re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", text)]
    paths = re.findall(r"`((?:pipeline|kernels|tests)/[\w/.-]+)`", text)
    assert [str(path) for path in [*links, *(ROOT / p for p in paths)] if not path.exists()] == []

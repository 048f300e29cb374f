"""The manual's examples run as printed, and its links lead somewhere."""

import re
import shlex
import subprocess
import sys

import pytest

from pipeline.files.instances import read_any
from tests.support.commands import ROOT, environment, pipeline

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(r"^```(\w+) ?(\S*)\n(.*?)^```", re.M | re.S)


def blocks(page):
    """The language, the file name if one follows it, and the text of each fenced block."""
    return FENCED.findall((ROOT / page).read_text("utf-8"))


def commands(block):
    """The arguments of each command. An indented line continues the one before it."""
    for line in re.sub(r"\\?\n +", " ", block).splitlines():
        program, *arguments = shlex.split(line, comments=True)
        assert program == "pipeline"
        yield arguments


def anchors(page):
    """The names that GitHub gives to a page's headings."""
    headings = re.findall(r"^#+ (.*)", FENCED.sub("", page.read_text("utf-8")), re.M)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


# Not the pages on instance sets and benchmarks: their examples download, and run for minutes.
@pytest.mark.parametrize(
    "page",
    [
        "README.md",
        "docs/planners/tutorial.md",
        "docs/planners/spreadsheets.md",
        "docs/planners/real-quay.md",
        "docs/planners/replanning.md",
        "docs/planners/tactical.md",
        "docs/planners/risk.md",
        "docs/planners/terminal.md",
        "docs/researchers/analysis.md",
        "docs/researchers/robustness.md",
        "docs/reference/formats.md",
        "docs/reference/python.md",
        "docs/reference/results.md",
    ],
)
def test_examples_run_in_order(page, tmp_path):
    ran = 0
    for language, name, text in blocks(page):
        if name:
            (tmp_path / name).write_text(text, "utf-8")
        elif language == "sh":
            for arguments in commands(text):
                pipeline(*arguments, cwd=tmp_path)
                ran += 1
        elif language == "python":
            (tmp_path / "example.py").write_text(text, "utf-8")
            script = [sys.executable, "example.py"]
            subprocess.run(script, cwd=tmp_path, env=environment(), check=True, timeout=400)
            ran += 1
    assert ran


def test_the_example_terminal_is_valid(tmp_path):
    (text,) = [text for _, name, text in blocks("docs/reference/formats.md") if name == "port.yaml"]
    (tmp_path / "port.yaml").write_text(text, "utf-8")
    assert len(read_any(tmp_path / "port.yaml").vessels[0].tasks) == 3


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_and_paths_exist(page):
    text = page.read_text("utf-8")
    links = [page.parent / link for link in re.findall(r"\]\((?!https?:)([^)#]+)[^)]*\)", text)]
    paths = re.findall(r"`((?:pipeline|kernels|tests)/[\w/.-]+)`", text)
    assert [str(path) for path in [*links, *(ROOT / p for p in paths)] if not path.exists()] == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_to_headings_find_them(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#([^)]+)\)", page.read_text("utf-8"))
    targets = [(page.parent / (file or page.name), anchor) for file, anchor in links]
    assert [f"{file}#{anchor}" for file, anchor in targets if anchor not in anchors(file)] == []


def test_the_benchmarks_name_every_workflow_and_only_scripts_that_exist():
    text = (ROOT / "docs/researchers/benchmarks.md").read_text("utf-8")
    workflows = {path.stem for path in (ROOT / "workflows").glob("*.yaml")} - {"demo"}
    assert set(re.findall(r"`((?:benchmark|paper)-[\w-]+)`", text)) == workflows
    scripts = {path.stem for path in (ROOT / "tests/benchmarks").glob("*.py")}
    named = set(re.findall(r"`([a-z]+(?:_[a-z]+)+)[` ]", text))
    assert named and named <= scripts


def test_the_readme_lists_every_page():
    readme, *pages = PAGES
    text = readme.read_text("utf-8")
    assert [page for page in pages if f"]({page.relative_to(ROOT).as_posix()})" not in text] == []


def test_the_pages_that_the_source_names_exist():
    sources = [file for folder in ("pipeline", "kernels") for file in (ROOT / folder).rglob("*.py")]
    texts = " ".join(file.read_text("utf-8") for file in sources)
    named = set(re.findall(r"docs/[\w/-]+\.md", texts))
    assert named and [page for page in named if not (ROOT / page).is_file()] == []

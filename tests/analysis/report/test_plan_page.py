import openpyxl
import pytest

from tests.support.commands import pipeline

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect
AWKWARD = "<img src=x onerror=alert(1)>"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    pipeline("instances", "template", "line-up", "--out", "week.xlsx", cwd=folder)
    book = openpyxl.load_workbook(folder / "week.xlsx")
    book["calls"]["A2"] = AWKWARD
    book.save(folder / "week.xlsx")
    pipeline(
        "solve",
        "week.xlsx",
        "--iterations",
        300,
        "--out",
        "plan.html",
        "--out",
        "plan.xlsx",
        cwd=folder,
    )
    return folder


def test_the_page_shows_the_chart_and_the_tables(folder, open_page):
    page = open_page(folder / "plan.html")
    page.locator('.bar[data-name="Fulmar"]').first.hover()
    expect(page.locator("#tooltip")).to_contain_text("Tide in")
    plan, cranes = page.locator(".table").all()
    assert plan.locator("tbody tr").count() == 12
    expect(plan).to_contain_text(AWKWARD)
    cranes.get_by_role("searchbox").fill("out of service")
    expect(cranes.locator("tbody tr:visible")).to_have_count(1)
    assert page.locator(".canvas .conflict").count() == 0


def test_an_edited_plan_is_drawn_with_its_conflicts_and_mended(folder, open_page):
    book = openpyxl.load_workbook(folder / "plan.xlsx")
    header, *rows = book["plan"].rows
    berth = [cell.value for cell in header].index("berth")
    rows[1][berth].value = rows[0][berth].value
    book.save(folder / "edited.xlsx")
    for picture in ("conflicts.html", "conflicts.png"):
        done = pipeline(
            "check", "week.xlsx", "edited.xlsx", "--plot", picture, cwd=folder, status=1
        )
    assert "collision" in done.stdout and (folder / "conflicts.png").stat().st_size
    page = open_page(folder / "conflicts.html")
    expect(page.locator(".canvas .conflict")).to_be_visible()
    expect(page.locator("main .warning").first).to_contain_text("share berth")
    mending = ["--start-from", "edited.xlsx", "--iterations", 300, "--out", "mended.xlsx"]
    assert "Another place for" in pipeline("solve", "week.xlsx", *mending, cwd=folder).stdout
    pipeline("check", "week.xlsx", "mended.xlsx", cwd=folder)

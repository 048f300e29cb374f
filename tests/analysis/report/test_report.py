import json
import shutil

import pytest

from pipeline.app.results import write_report
from pipeline.catalogue.generators import generate
from pipeline.model.errors import PipelineError
from pipeline.problems.bap.instance import BapInstance
from pipeline.results.reader import ResultsReader
from tests.analysis.stores import AWKWARD_NAMES, row, solved, store, with_awkward_names

playwright = pytest.importorskip("playwright.sync_api")
expect = playwright.expect


@pytest.fixture(scope="module")
def report(planned, tmp_path_factory):
    """Of the shared folder, made into a terminal's."""
    folder = shutil.copytree(planned, tmp_path_factory.mktemp("report") / "results")
    with ResultsReader(folder) as results:
        cranes, berths = results.rows(
            "SELECT min(run_id) id FROM runs GROUP BY problem ORDER BY problem"
        )
    vessels = [
        {"vessel": name, "crane_run": cranes["id"], "starts": 24 * day, "hours_per_unit": 1 / 60}
        for day, name in enumerate(AWKWARD_NAMES)
    ]
    links = {"format_version": 1, "name": "<b>Port</b>", "berth_run": berths["id"]}
    (folder / "terminal.json").write_text(json.dumps(links | {"vessels": vessels}))
    write_report(folder, folder.parent / "report.html")
    return folder.parent / "report.html"


@pytest.fixture
def page(open_page, report):
    return open_page(report)


def column(table, number):
    return table.locator(f"tbody tr:visible td:nth-child({number})").all_text_contents()


def test_tables_sort_and_filter(page):
    table = page.locator("#results .table").first
    assert set(column(table, 1)) == set(AWKWARD_NAMES)
    best = table.locator("th").all_text_contents().index("best") + 1
    for descending in (False, True):
        table.get_by_role("button", name="best").first.click()
        values = list(map(float, column(table, best)))
        assert values == sorted(values, reverse=descending)
    table.get_by_role("searchbox").fill("o'nei S-IV")
    assert (column(table, 1), column(table, 2)) == (["O'Neil"] * 2, ["S-IV"] * 2)


def test_a_row_leads_to_its_plan_with_details_on_hover(page):
    page.locator("#results tr", has_text="S-IV").get_by_role("link", name="$x$").first.click()
    expect(page.locator("#plan h3")).to_have_text("$x$, S-IV")
    page.locator("#plan").get_by_role("img", name=AWKWARD_NAMES[0]).hover()
    expect(page.locator("#tooltip")).to_contain_text(f"{AWKWARD_NAMES[0]}Crane")
    page.select_option("#plan-instance", label="=1+1")
    expect(page.locator("#plan h3")).to_have_text("=1+1, S-IV")


def test_a_vessel_leads_to_its_cranes_in_terminal_time(page):
    expect(page.locator("h1")).to_have_text("<b>Port</b>")
    assert page.locator("section").first.get_attribute("id") == "terminal"
    berths, cranes = page.locator("#terminal-berths"), page.locator("#terminal-cranes")
    berths.get_by_role("button", name="=1+1").click()
    expect(cranes).to_contain_text("Cranes on =1+1")
    expect(cranes).to_contain_text("Tue 19 Jan")
    berths.get_by_role("button", name="O'Neil").press("Enter")
    expect(cranes).to_contain_text("Fri 22 Jan")
    expect(cranes).to_be_focused()
    starts = column(page.locator("#terminal .table").last, 5)
    assert (len(starts), starts) == (8, sorted(starts))


def test_a_phone_never_scrolls_the_whole_page_sideways(page):
    page.set_viewport_size({"width": 360, "height": 700})
    expect(page.locator("#plan")).to_contain_text("Scroll sideways")
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_findings(page):
    expect(page.locator("#findings")).to_contain_text("The instances are synthetic")
    expect(page.locator("#findings")).to_contain_text("under S-IV")


def test_a_tampered_plan_is_named_and_left_out(tmp_path):
    vessel = with_awkward_names("qcsp", "v")
    bad = solved(vessel)
    bad["crane_tasks"] = bad["crane_tasks"][1:]
    with pytest.raises(PipelineError, match="without 1 stored plan"):
        write_report(store(tmp_path / "r", [bad], [vessel]), tmp_path / "a.html")
    text = (tmp_path / "a.html").read_text("utf-8")
    assert bad["run_id"] in text
    assert 'id="plans"' not in text


def test_a_folder_of_failures_still_gets_a_report(tmp_path):
    vessel = with_awkward_names("qcsp", "v")
    failed = {"instance_hash": vessel.content_hash(), "status": "error", "message": "<boom>"}
    rows = [row("v", None, s, solver=name, **failed) for s in ("crisp", "S-V") for name in "ab"]
    write_report(store(tmp_path / "r", rows, [vessel]), tmp_path / "a.html")
    assert "&lt;boom&gt;" in (tmp_path / "a.html").read_text("utf-8")


def test_a_quay_chart_ties_a_vessel_to_its_gangs_and_keeps_its_margins_in_view(browser, tmp_path):
    data = generate("bap", {"vessels": 30, "weeks": 3}).to_data()
    data["vessels"][0]["name"] = name = AWKWARD_NAMES[0]
    week = BapInstance.model_validate(data)
    run = solved(week)
    write_report(store(tmp_path / "r", [run], [week]), tmp_path / "a.html")
    page, noise = browser.new_page(offline=True), []
    for event in ("console", "pageerror", "dialog"):
        page.on(event, lambda happening: noise.append(str(happening)))
    page.goto((tmp_path / "a.html").as_uri())
    page.locator("#plan").get_by_role("img", name=name).first.hover()
    expect(page.locator("#tooltip")).to_contain_text(f"{name}Quay")
    expect(page.locator("#tooltip")).not_to_contain_text("Duration")
    gangs = next(stay["gangs"] for stay in run["moorings"] if stay["vessel"] == name)
    expect(page.locator("#plan .chosen")).to_have_count(1 + len(gangs))
    expect(page.locator("#plan")).to_contain_text("Scroll sideways")
    page.locator("#plan .canvas").evaluate("canvas => canvas.scrollTo(canvas.scrollWidth, 0)")
    expect(page.locator("#plan").get_by_text("Metres").first).to_be_in_viewport()
    page.close()
    assert noise == []

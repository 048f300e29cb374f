from datetime import datetime
from functools import partial
from itertools import combinations
from xml.etree import ElementTree

import pytest
from hypothesis import assume, given
from matplotlib.figure import Figure

from pipeline import api
from pipeline.analysis.plan_charts import plan_scene
from pipeline.problems.bap.chart.drawing import LATE, SHALLOW, TIDE
from pipeline.problems.bap.generator import generate
from pipeline.problems.bap.instance import BapInstance
from pipeline.problems.bap.plan import BapPlan
from pipeline.toolkit.drawing.paint import paint_plan
from pipeline.toolkit.drawing.style import affordable_dpi, render
from tests.analysis.stores import AWKWARD_NAMES
from tests.problems.bap.strategies import bap_instances


def periods(*pairs):
    return [{"start": start, "finish": finish} for start, finish in pairs]


def port(**changes):
    """Aurora waits for its tide and leaves late. Dunlin lies in a berth that opens late."""
    north = {
        "name": "North",
        "length": 700,
        "depths": [{"to": 200, "depth": 12.5}, {"depth": 16}],
        "closed": [{"from": 600, "start": 1, "finish": 4}],
        "cranes": [{"name": "QC1"}, {"name": "QC2", "out": periods((6, 8))}],
    }
    berths = [
        {"name": "B1", "from": 0, "to": 200, "opens": 4},
        {"name": "B2", "from": 200, "to": 380},
    ]
    aurora = {"name": "Aurora", "arrival": 1, "length": 300, "draught": 14, "due": 10}
    aurora |= {"moves": 100, "max_cranes": 2, "tides": periods((3, 5), (12, 17))}
    instance = BapInstance(
        moves_per_hour=28,
        quays=[north, {"name": "Inner", "length": 380, "berths": berths}],
        vessels=[aurora, {"name": "Dunlin", "arrival": 4, "length": 100, "handling": 6}],
        **changes,
    )
    gangs = [{"crane": "QC1", "start": 3, "finish": 9}, {"crane": "QC2", "start": 8, "finish": 12}]
    rows = [
        {"vessel": "Aurora", "quay": "North", "position": 250, "start": 3, "departure": 12},
        {"vessel": "Dunlin", "quay": "Inner", "berth": "B1", "start": 4, "departure": 10},
    ]
    return plan_scene(instance, BapPlan(vessels=[rows[0] | {"gangs": gangs}, rows[1]]))


def one_each(vessels, quay=None, **changes):
    """Each vessel at a berth of its own, without metres, from its arrival for five steps."""
    berths = [{"name": f"B{k}"} for k in range(len(vessels))]
    calls = [{"name": f"V{k}", "arrival": 0, "handling": 5} | v for k, v in enumerate(vessels)]
    quays = [{"name": "Quay", "berths": berths} | (quay or {})]
    rows = [
        {"vessel": call["name"], "quay": quays[0]["name"], "berth": berth["name"]}
        | {"start": call["arrival"], "departure": call["arrival"] + 5}
        for call, berth in zip(calls, quays[0]["berths"], strict=True)
    ]
    return plan_scene(BapInstance(quays=quays, vessels=calls, **changes), BapPlan(vessels=rows))


def facts(scene, bar):
    return {field: text for field, text in zip(scene.fields, bar.details, strict=True) if text}


def areas(scene, look):
    return [area for area in scene.areas if (area.style, area.colour) == look]


def metres(panel, length, *ys):
    return pytest.approx([length * (y - panel.top) / (panel.bottom - panel.top) for y in ys])


def edges(bar):
    return bar.row - bar.height / 2, bar.row + bar.height / 2


def texts(scene):
    picture = render(partial(paint_plan, scene=scene, title="week"), "svg")
    return [text.text for text in ElementTree.fromstring(picture).findall(".//{*}text")]


def test_vessels_have_their_true_length_on_one_scale():
    scene = port()
    _, north, _, inner = scene.panels
    aurora, dunlin = scene.bars[0], scene.bars[-1]
    assert metres(north, 700, *edges(aurora)) == [250, 550]
    assert metres(inner, 380, *edges(dunlin)) == [50, 150]
    assert aurora.height == pytest.approx(3 * dunlin.height)


def test_wait_and_lateness_are_drawn_and_written_in_hours():
    scene = port(step_hours=0.5)
    assert [note.text for note in scene.bars[0].notes] == ["late 1 h", "wait 1 h", "tidal"]
    assert [(area.start, area.finish) for area in areas(scene, LATE)] == [(10, 12)]
    arrows = [line for each in scene.strokes if each.style == "lead" for line in each.lines]
    assert arrows == [(1, scene.bars[0].row, 3, scene.bars[0].row)]
    assert scene.caption.endswith("2 vessels · 1 waiting (1 h) · 1 late (1 h)")


def test_only_a_depth_that_bars_some_vessel_is_shaded():
    scene = port()
    (shallow,) = areas(scene, SHALLOW)
    assert metres(scene.panels[1], 700, shallow.top, shallow.bottom) == [0, 200]
    assert [text for _, text in scene.margin_labels] == ["12.5 m deep", "16 m deep"]


def test_closures_outages_and_opening_hours():
    scene = port()
    closure, outage, unopened = (area for area in scene.areas if area.style == "closed")
    assert metres(scene.panels[1], 700, closure.top, closure.bottom) == [600, 700]
    assert (closure.start, closure.finish, outage.start, outage.finish) == (1, 4, 6, 8)
    assert (pytest.approx((outage.top + outage.bottom) / 2), "QC2") in scene.y.ticks
    assert (unopened.start, unopened.finish) == (scene.x.first, 4)


def test_closing_a_part_of_a_berth_closes_all_of_it():
    berths = [{"name": "B", "from": 0, "to": 200}]
    closed = [{"from": 50, "to": 60, "start": 0, "finish": 1}]
    scene = one_each([{"arrival": 1}], {"berths": berths, "closed": closed})
    assert metres(scene.panels[0], 200, scene.areas[0].top, scene.areas[0].bottom) == [0, 200]


def test_gangs_lie_in_their_cranes_lanes_in_their_vessels_colour():
    scene = port()
    aurora, *gangs, _ = scene.bars
    lanes = dict(scene.y.ticks)
    assert [(lanes[g.row], g.start, g.finish) for g in gangs] == [("QC1", 3, 9), ("QC2", 8, 12)]
    assert {(gang.label, gang.colour) for gang in gangs} == {("Aurora", aurora.colour)}


def test_vessels_alongside_together_differ_in_colour():
    week = generate(vessels=30, quays=1)
    scene = plan_scene(week, api.solve(week, solver="greedy").plan)
    boxes = [bar for bar in scene.bars if "Quay" in facts(scene, bar)]
    together = [(a, b) for a, b in combinations(boxes, 2) if b.start < a.finish]
    assert len(together) > 10
    assert all(a.colour != b.colour for a, b in together)


def test_a_departure_at_the_first_moment_of_a_tide_is_marked():
    scene = port()
    top = pytest.approx(edges(scene.bars[0])[0])
    _, last = (area for area in areas(scene, TIDE) if area.top == top)
    assert 11.5 < last.start < last.finish == pytest.approx(12)


@pytest.mark.parametrize(
    ("second", "names"),
    [
        ({"arrival": 12, "tides": periods((12, 17), (24, 29))}, []),
        ({"arrival": 12, "tides": periods((12, 13), (16, 17))}, []),  # V0 has left by then.
        ({"tides": periods((0, 1), (4, 5))}, ["V0", "V1"]),
    ],
)
def test_vessels_share_a_tide_lane_unless_it_would_mislead(second, names):
    scene = one_each([{"tides": periods((0, 5))}, second])
    assert [text for _, text in scene.y.ticks].count("Tide") == max(1, len(names))
    assert [text for _, text in scene.margin_labels] == names


def test_dates():
    scene = port(starts_at=datetime(2027, 1, 18, 20))
    told = facts(scene, scene.bars[0])
    assert told["Tide in"] == "2027-01-18 23:00 to 01:00"
    assert (told["Due"], told["Cranes"]) == ("2027-01-19 06:00", "QC1 and QC2")
    assert (pytest.approx(4), "00:00\nTue 19 Jan") in scene.x.ticks


def test_a_late_first_arrival_leaves_no_empty_chart():
    scene = one_each([{"arrival": 24_000}], starts_at=datetime(2027, 1, 1))
    assert 23_999 < scene.x.first < 24_000
    assert (pytest.approx(24_000), "00:00\nThu 27 Sep") in scene.x.ticks
    assert scene.x.label == "Local time (2029)"


def test_the_legend_explains_only_what_is_drawn():
    unseen = {"closed": periods((50, 60)), "depths": [{"depth": 9}]}
    assert [entry.label for entry in one_each([{}], unseen).legend] == ["starts on arrival"]
    assert len(port().legend) == 7


def test_names_stay_text_in_the_picture():
    berths = [{"name": f"{name}."} for name in AWKWARD_NAMES]
    vessels = [{"name": name} for name in AWKWARD_NAMES]
    written = texts(one_each(vessels, {"name": "$<b>$", "berths": berths}))
    assert {*AWKWARD_NAMES, *(berth["name"] for berth in berths), "$<b>$"} <= set(written)


def test_every_name_is_written_in_a_week_of_sixty_vessels():
    week = generate(vessels=60, handling_times=True)
    written = texts(plan_scene(week, api.solve(week, solver="greedy").plan))
    assert {vessel.name for vessel in week.vessels} <= set(written)


def test_a_huge_picture_gives_up_sharpness():
    assert affordable_dpi(Figure((26, 19)), 170) == 170
    assert affordable_dpi(Figure((100, 40)), 170) == 100


@given(bap_instances())
def test_boxes_keep_to_their_panels_and_clear_of_each_other_and_of_closures(instance):
    plan = api.solve(instance, solver="greedy").plan
    assume(plan is not None)
    scene = plan_scene(instance, plan)
    assert len(scene.bars) == sum(1 + len(row.gangs) for row in plan.vessels)
    boxes = [(bar.start, bar.finish, *edges(bar)) for bar in scene.bars]
    closed = [area[2:6] for area in scene.areas if area.style == "closed"]
    for number, (start, finish, top, bottom) in enumerate(boxes):
        assert scene.x.first < start <= finish < scene.x.last
        assert any(p.top - 1e-6 <= top < bottom <= p.bottom + 1e-6 for p in scene.panels)
        for other in (*boxes[:number], *closed):
            at_once = max(start, other[0]) < min(finish, other[1])
            assert not at_once or min(bottom, other[3]) - max(top, other[2]) < 1e-6

from datetime import datetime
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pipeline.analysis.plan_charts import InvalidPlanError, plan_scene
from pipeline.problems.qcsp.chart import crane_trips
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan
from pipeline.toolkit.drawing.time_format import TimeFormat
from tests.support.strategies import qcsp_instances


@st.composite
def crane_plans(draw):
    """Any assignment, with each task as early as those before it allow."""
    data = draw(qcsp_instances(max_tasks=10, max_cranes=4)).to_data()
    data |= {"precedence": [], "non_simultaneous": [], "rail": None, "travel_time": 2}
    data["cranes"] = [crane | {"ready": 0} for crane in data["cranes"]]
    data["tasks"] = [task | {"crane": None} for task in data["tasks"]]
    instance, placed, rows = QcspInstance.model_validate(data), [], []
    for task in instance.tasks:
        k = draw(st.integers(0, len(instance.cranes) - 1))
        x = task.bay - (instance.safety_margin + 1) * k
        clashes = [f + 2 * abs(x - y) for j, y, f in placed if j == k or (k - j) * (x - y) < 0]
        start = max([2 * abs(instance.cranes[k].bay - task.bay), *clashes])
        placed.append((k, x, start + task.duration))
        rows.append({"task": task.name, "crane": instance.cranes[k].name, "start": start})
    return instance, QcspPlan(tasks=rows)


@given(crane_plans())
def test_drawn_cranes_keep_their_speed_their_distance_and_their_tasks(planned):
    instance, plan = planned
    scene = plan_scene(instance, plan)
    times, bays = np.linspace(0, scene.x.last, 2001), {}
    for crane, trips in zip(instance.cranes, crane_trips(instance, plan), strict=True):
        corners = [(0, crane.bay), *(end for trip in trips for end in (trip[:2], trip[2:]))]
        for (leaves, here), (arrives, there) in pairwise(corners):
            assert arrives - leaves >= 2 * abs(there - here) - 1e-6
        bays[crane.name] = np.interp(times, *zip(*corners, strict=True))
    for left, right in pairwise(bays.values()):
        assert (right - left >= instance.safety_margin + 1 - 1e-6).all()
    for bar in scene.bars:
        during = bays[bar.details[0]][(bar.start <= times) & (times <= bar.finish)]
        assert np.allclose(during, bar.row)


def week(start):
    profiles = [{"cranes": [2, 1], "value": 5}]
    instance = TbapInstance(
        horizon=6,
        step_hours=12,
        starts_at=datetime(2027, 1, 18, 6),
        crane_capacity=3,
        berths=[{"name": "A", "opens": 0, "closes": 6}, {"name": "B", "opens": 1, "closes": 4}],
        housekeeping_cost=[[0, 0], [0, 0]],
        vessels=[{"name": n, "arrival": 0, "latest_start": 2, "profiles": profiles} for n in "xy"],
    )
    stays = [("x", "A", 0), ("y", "B", start)]
    rows = [{"vessel": v, "berth": b, "profile": 0, "start": s} for v, b, s in stays]
    return instance, TbapPlan(vessels=rows)


def test_a_berth_chart_has_load_closures_and_dates():
    scene = plan_scene(*week(1))
    assert scene.load.used == [2, 3, 1, 0, 0, 0]
    assert scene.closed == [(0, 1, 1), (4, 6, 1)]
    details = dict(zip(scene.fields, scene.bars[1].details, strict=True))
    assert (details["Start"], details["Wait"]) == ("2027-01-18 18:00", "12 h")
    assert (1.5, "00:00\nTue 19 Jan") in scene.x.ticks


def test_an_invalid_plan_is_not_drawn():
    with pytest.raises(InvalidPlanError):
        plan_scene(*week(0))


def test_crane_minutes_in_terminal_time():
    clock = TimeFormat(scale=1 / 60, offset=26, origin=datetime(2027, 1, 18, 6), in_hours=True)
    assert (clock.moment(95), clock.length(95)) == ("2027-01-19 09:35", "1 h 35 min")
    assert clock.axis(600).ticks[1] == (pytest.approx(60), "09:00")

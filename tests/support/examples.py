"""Two hand-sized instances, each with a valid plan."""

from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.problems.tbap.instance import TbapInstance
from pipeline.problems.tbap.plan import TbapPlan


def vessel(**changes):
    data = {
        "travel_time": 1,
        "safety_margin": 1,
        "cranes": [{"name": "QC1", "bay": 1}, {"name": "QC2", "bay": 4}],
        "tasks": [
            {"name": "deck", "bay": 1, "duration": 12},
            {"name": "hold", "bay": 1, "duration": 9},
            {"name": "aft", "bay": 5, "duration": {"low": 15, "mode": 18, "high": 27}},
        ],
        "precedence": [["deck", "hold"]],
    }
    return QcspInstance(**data | changes)


def crane_plan(**changes):
    rows = {"deck": ("QC1", 0), "hold": ("QC1", 12), "aft": ("QC2", 1)} | changes
    return QcspPlan(
        tasks=[
            {"task": name, "crane": row[0], "start": row[1]} for name, row in rows.items() if row
        ]
    )


def call(name, arrival, latest_start, *profiles, **more):
    return {
        "name": name,
        "arrival": arrival,
        "latest_start": latest_start,
        "profiles": [p if isinstance(p, dict) else {"cranes": p, "value": 400} for p in profiles],
        **more,
    }


def week(**changes):
    data = {
        "horizon": 12,
        "steps_per_shift": 3,
        "step_hours": 2,
        "crane_capacity": 4,
        "berths": [{"name": name, "opens": 0, "closes": 12} for name in ("B1", "B2")],
        "housekeeping_cost": [[2, 7], [9, 2]],
        "vessels": [
            call("Aurora", 0, 4, {"cranes": [3, 3, 3, 2], "value": 900, "shift_offset": 0}),
            call("Boreas", 1, 6, [2, 2], {"cranes": [1, 1, 1, 1], "value": 350}),
        ],
        "flows": []
        if "vessels" in changes
        else [{"from": "Aurora", "to": "Boreas", "containers": 40}],
    }
    return TbapInstance(**data | changes)


def berth_plan(**changes):
    rows = {"Aurora": ("B1", 0, 0), "Boreas": ("B1", 0, 4)} | changes
    return TbapPlan(
        vessels=[
            {"vessel": name, "berth": row[0], "profile": row[1], "start": row[2]}
            for name, row in rows.items()
            if row
        ]
    )

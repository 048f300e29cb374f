"""Tiny random instances that use every rule."""

from itertools import accumulate, combinations

from hypothesis import strategies as st

from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.tbap.instance import TbapInstance


def _rarely(strategy):
    return st.one_of(st.none(), st.none(), st.none(), strategy)


@st.composite
def qcsp_instances(draw, max_tasks=5, max_cranes=3):
    """Some have no plan: a rail or a pin may put a task out of reach."""
    margin = draw(st.integers(0, 2))
    gaps = draw(st.lists(st.integers(margin + 1, margin + 3), min_size=1, max_size=max_cranes))
    cranes = [
        {"name": f"QC{k}", "bay": bay - 2, "ready": draw(st.sampled_from([0, 0, 3, 7.5]))}
        for k, bay in enumerate(accumulate(gaps))
    ]
    tasks = [
        {
            "name": f"T{i}",
            "bay": draw(st.integers(-1, 7)),
            "duration": draw(st.one_of(st.integers(0, 20), st.sampled_from([0, 2.5, 17 / 15]))),
            "crane": draw(_rarely(_rarely(st.sampled_from([crane["name"] for crane in cranes])))),
        }
        for i in range(draw(st.integers(1, max_tasks)))
    ]
    pairs = list(combinations(draw(st.permutations([task["name"] for task in tasks])), 2))
    some_pairs = st.lists(st.sampled_from(pairs), max_size=len(tasks)) if pairs else st.just([])
    return QcspInstance(
        travel_time=draw(st.sampled_from([1, 0, 3, 0.5])),
        safety_margin=margin,
        rail=draw(_rarely(st.tuples(st.integers(-3, 0), st.integers(6, 11)))),
        cranes=cranes,
        tasks=tasks,
        precedence=draw(some_pairs),
        non_simultaneous=draw(_rarely(some_pairs)) or [],
    )


@st.composite
def tbap_instances(draw, max_vessels=4, max_berths=3):
    """Some have no plan."""
    horizon, shift = draw(st.integers(8, 12)), draw(st.integers(1, 3))
    berths = [
        {
            "name": f"B{k}",
            "opens": draw(st.sampled_from([0, 0, 2])),
            "closes": horizon + draw(st.sampled_from([0, 0, -2, 3])),
        }
        for k in range(draw(st.integers(1, max_berths)))
    ]
    profile = st.fixed_dictionaries(
        {
            "cranes": st.lists(st.integers(0, 3), min_size=1, max_size=3),
            "value": st.one_of(st.integers(0, 200), st.sampled_from([-5, 12.5])),
            "shift_offset": st.none() | st.integers(0, shift - 1),
        }
    )
    some_berths = st.lists(st.sampled_from([berth["name"] for berth in berths]), min_size=1)
    vessels = []
    for i in range(draw(st.integers(1, max_vessels))):
        arrival = draw(st.integers(0, 5))
        vessels.append(
            {
                "name": f"V{i}",
                "arrival": arrival,
                "latest_start": arrival + draw(st.sampled_from([3, 2, 4, 0])),
                "profiles": draw(st.lists(profile, min_size=1, max_size=2)),
                "berths": draw(_rarely(some_berths)),
            }
        )
    name = st.sampled_from([vessel["name"] for vessel in vessels])
    flow = st.fixed_dictionaries({"from": name, "to": name, "containers": st.integers(0, 20)})
    per_step = st.lists(st.integers(2, 5), min_size=horizon, max_size=horizon)
    return TbapInstance(
        horizon=horizon,
        steps_per_shift=shift,
        crane_capacity=draw(st.integers(3, 6) | per_step),
        berths=berths,
        housekeeping_cost=[[draw(st.integers(0, 9)) for _ in berths] for _ in berths],
        vessels=vessels,
        flows=draw(st.lists(flow, max_size=5)),
    )

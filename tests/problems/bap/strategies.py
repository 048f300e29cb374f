"""Tiny random quays that use every rule, and that brute force can solve. Some have no plan."""

from hypothesis import strategies as st

from pipeline.problems.bap.instance import BapInstance

_PRICES = {
    "waiting": [1, 0, 2, 0.5],
    "alongside": [1, 0, 3],
    "late": [2, 0, 5],
    "distance": [0.25, 0, 1],
    "crane_hour": [0.2, 0, 1],
    "gang": [0.3, 0, 2],
}


def _of(*values):
    return st.sampled_from(values)


def _sometimes(draw, one_in, **strategies):
    """Each key with that chance. Examples shrink towards leaving it out."""
    chance = _of(*[False] * (one_in - 1), True)
    return {key: draw(strategy) for key, strategy in strategies.items() if draw(chance)}


@st.composite
def _periods(draw, shortest=1):
    start = draw(st.integers(0, 6))
    return {"start": start, "finish": start + draw(st.integers(shortest, 3))}


@st.composite
def _stretches(draw, length):
    left = draw(st.integers(0, length - 1))
    ends = {"from": left, "to": draw(st.integers(left + 1, length))}
    return {key: ends[key] for key in draw(_of(("from", "to"), ("from",), ("to",)))}


@st.composite
def _prices(draw):
    return _sometimes(draw, 2, **{key: _of(*values) for key, values in _PRICES.items()})


@st.composite
def _cranes(draw, length):
    count = draw(_of(2, 3, 1))
    lefts = sorted(draw(_of(0, 0, length // 2, length - 1)) for _ in range(count))
    rights = sorted(draw(_of(length, length, length // 2, 1)) for _ in range(count))
    return [
        {"name": f"QC{k}", "from": left, "to": max(right, left + 1)}
        | _sometimes(draw, 4, out=st.lists(_periods(), min_size=1, max_size=2))
        for k, (left, right) in enumerate(zip(lefts, rights, strict=True))
    ]


@st.composite
def _berths(draw, quay, measured):
    berths, end = [], 0
    for k in range(draw(_of(2, 1, 3))):
        berth = {"name": f"{quay}B{k}"}
        if measured:
            left = end + draw(_of(0, 1))
            end = left + draw(_of(5, 6, 3))
            berth |= {"from": left, "to": end}
        extras = {"opens": _of(1, 3), "closes": _of(12, 8, 5), "depth": _of(12, 10)}
        berths.append(berth | _sometimes(draw, 4, **extras))
    return {"berths": draw(st.permutations(berths))} | ({"length": end} if measured else {})


@st.composite
def _quays(draw, name, discrete, cranes):
    quay = {"name": name} | _sometimes(draw, 3, origin=_of(10, -4))
    if discrete or draw(_of(False, False, True)):
        quay |= draw(_berths(name, measured=draw(st.booleans())))
    else:
        quay["length"] = draw(st.integers(5, 8))
    length = quay.get("length") or len(quay["berths"])
    named = [{"berth": berth["name"]} for berth in quay.get("berths", ())]
    where = _stretches(length) | _of({}, *named)
    closure = st.builds(dict.__or__, where, _periods())
    depth = st.builds(dict.__or__, _stretches(length), _of({"depth": 12}, {"depth": 10}))
    lists = {"closed": closure, "depths": depth}
    quay |= _sometimes(
        draw, 3, **{k: st.lists(s, min_size=1, max_size=2) for k, s in lists.items()}
    )
    return quay | ({"cranes": draw(_cranes(length))} if cranes else {})


@st.composite
def _work(draw, places, moves):
    if moves:
        fewest = draw(_of(1, 1, 1, 2))
        return {
            "moves": draw(_of(20, 10, 30, 37.5, 0)),
            "min_cranes": fewest,
            "max_cranes": fewest + draw(_of(1, 0, 2)),
        } | _sometimes(draw, 5, moves_per_hour=_of(15, 40))
    steps = _of(2, 1, 3, 4, 0)
    return {"handling": draw(steps | st.dictionaries(_of(*places), steps, min_size=1))}


@st.composite
def _vessels(draw, name, quays, moves):
    places = [each["name"] for quay in quays for each in (quay, *quay.get("berths", ()))]
    arrival = draw(_of(0, 1, 2, 4))
    preferred = {"quay": _of(*(quay["name"] for quay in quays)), "position": st.integers(0, 6)}
    last_tide = _of([{"start": 9, "finish": 14}], [])
    return {
        "name": name,
        "arrival": arrival,
        "length": draw(_of(3, 2, 5, 4)),
        **draw(_work(places, moves)),
        **_sometimes(draw, 2, due=st.integers(0, 6), preferred=st.fixed_dictionaries(preferred)),
        **_sometimes(draw, 3, prices=_prices(), draught=_of(10, 11, 12)),
        **_sometimes(
            draw,
            6,
            latest_start=_of(arrival + 4, arrival + 2, arrival),
            deadline=_of(arrival + 9, arrival + 6, arrival + 3),
            tides=st.builds(list.__add__, st.lists(_periods(shortest=0), max_size=3), last_tide),
            allowed=st.lists(_of(*places), min_size=1, max_size=2),
        ),
    }


@st.composite
def bap_instances(draw, max_vessels=3, discrete_handling=False):
    """With ``discrete_handling``, every quay lists berths and no vessel has moves."""
    cranes = not discrete_handling and draw(_of(True, True, False))
    quays = [
        draw(_quays(f"Q{k}", discrete_handling, cranes and (k == 0 or draw(st.booleans()))))
        for k in range(draw(_of(1, 1, 2)))
    ]
    count = draw(_of(*range(2, max_vessels + 1), max_vessels, 1))
    step_hours = draw(_of(1, 1, 0.5, 2))
    return BapInstance(
        step_hours=step_hours,
        moves_per_hour=10 / step_hours,
        crowding=draw(_of(1, 0.9, 0.5, 1, 0)),
        prices=draw(_prices()),
        quays=quays,
        vessels=[
            draw(_vessels(f"V{i}", quays, moves=cranes and draw(_of(True, True, True, False))))
            for i in range(count)
        ],
        **_sometimes(draw, 3, gap=_of(1, 2), changeover=_of(1, 2), setup=_of(1, 2)),
    )

"""What one crane might take of each bay that still has work."""

from typing import NamedTuple

from kernels.common.compile import inner
from kernels.qcsp.vessel import NOBODY, Ints, Records, Times, record

# A regular share is a run of whole bays. Each departure from it costs some irregularity.
SKIP_COST = 1
END_COST = 2
_MIDDLE_COST = 3
_BOTH_ENDS_COST = 4
# A bay has a square number of middle pieces, so only short ones are cut that way.
LONGEST_CUT_TWICE = 12

# The open slots among begin … end − 1, less those of the hole. ``due`` counts the tasks that no
# later crane may do.
PORTION = record(
    begin=int, end=int, hole=int, hole_end=int, load=float, key=int, due=int, cost=int, whole=bool
)


class Menu(NamedTuple):
    """The open bays from left to right. Bay ``i`` has ``portions[first[i]:first[i + 1]]``."""

    bays: Ints
    work: Times
    first: Ints
    portions: Records


@inner
def _offer_from(
    menu: Menu, index: int, slots: Records, owner: Ints, crane: int, begin: int, end: int, cut: bool
) -> None:
    """Offer each piece of a bay that starts at ``begin``. The bay's open slots stop at ``end``."""
    load, key, due = 0.0, 0, 0
    for slot in range(begin, end):
        if owner[slot] != NOBODY:
            continue
        if slots[slot].last_crane < crane:
            break
        load += slots[slot].duration
        key += slots[slot].key
        due += slots[slot].first_crane == crane
        to_the_end = slot == end - 1
        if cut and not to_the_end and end - begin > LONGEST_CUT_TWICE:
            continue
        portion = menu.portions[menu.first[index + 1]]
        menu.first[index + 1] += 1
        portion.begin, portion.end, portion.hole, portion.hole_end = begin, slot + 1, 0, 0
        portion.load, portion.key, portion.due = load, key, due
        portion.whole = to_the_end and not cut
        portion.cost = _MIDDLE_COST if cut and not to_the_end else END_COST


@inner
def _offer_both_ends(menu: Menu, index: int) -> None:
    """Offer what each middle piece leaves of the whole bay."""
    whole = NOBODY
    for choice in range(menu.first[index], menu.first[index + 1]):
        middle = menu.portions[choice]
        whole = choice if middle.whole else whole
        if middle.cost == _MIDDLE_COST and whole != NOBODY:
            portion, bay = menu.portions[menu.first[index + 1]], menu.portions[whole]
            menu.first[index + 1] += 1
            portion.begin, portion.end = bay.begin, bay.end
            portion.hole, portion.hole_end = middle.begin, middle.end
            portion.load, portion.key = bay.load - middle.load, bay.key - middle.key
            portion.due, portion.cost, portion.whole = bay.due - middle.due, _BOTH_ENDS_COST, False


@inner
def write_menu(menu: Menu, slots: Records, owner: Ints, crane: int, turning: bool) -> int:
    """List the portions, and return the number of open bays.

    In a sweep this crane gets to a bay before all that are still to plan, so it takes the first
    tasks. If cranes may turn back, it can take any piece.
    """
    count, end = 0, 0
    while end < len(slots):
        bay = slots[end].bay
        open_begin, open_end, work = len(slots), 0, 0.0
        while end < len(slots) and slots[end].bay == bay:
            if owner[end] == NOBODY:
                open_begin, open_end = min(open_begin, end), end + 1
                work += slots[end].duration
            end += 1
        if open_end == 0:
            continue
        menu.bays[count], menu.work[count], menu.first[count + 1] = bay, work, menu.first[count]
        for begin in range(open_begin, open_end if turning else open_begin + 1):
            if owner[begin] == NOBODY:
                _offer_from(menu, count, slots, owner, crane, begin, open_end, begin > open_begin)
        _offer_both_ends(menu, count)
        count += 1
    return count

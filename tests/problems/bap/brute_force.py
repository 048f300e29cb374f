"""The optimum of a tiny crisp quay, from the rules alone.

It is a shortest path over all that can happen: at each moment any vessel may berth at any place or
depart, and in each step any cranes may work any vessel. After the last time that the instance
names, all steps are alike. The states are therefore finite, and no horizon is assumed.
"""

import heapq
import math
from functools import cache
from itertools import combinations, count, product
from typing import NamedTuple

WAITING, GONE = "waiting", "gone"


class Place(NamedTuple):
    quay: int
    berth: int | None
    left: int
    right: int


class Alongside(NamedTuple):
    place: Place
    leave_by: float
    steps_left: int  # Of setup and handling.
    moves_left: float
    cranes: tuple[int, ...] = ()  # Of the step before.


class Changeover(NamedTuple):
    place: Place
    steps_left: int


def least_cost(instance):
    """None if there is no plan."""
    vessels = instance.vessels
    if len(vessels) > 1:
        alone = (instance.model_copy(update={"vessels": (vessel,)}) for vessel in vessels)
        if None in map(least_cost, alone):
            return None
    rules, order, seen = _Rules(instance), count(), set()
    queue = [(0, 0, 0, (WAITING,) * len(vessels))]
    while queue:
        cost, _, now, states = heapq.heappop(queue)
        if all(state == GONE for state in states):
            return cost
        if (now, states) not in seen:
            seen.add((now, states))
            for price, *after in rules.successors(now, states):
                if tuple(after) not in seen:  # Among equal costs the newest goes first.
                    heapq.heappush(queue, (cost + price, -next(order), *after))
    return None


def _times(data):
    """Every step that is named anywhere in an instance's data."""
    keys = ("arrival", "due", "latest_start", "deadline", "opens", "closes", "finish")
    for key, value in data.items() if isinstance(data, dict) else enumerate(data):
        if isinstance(value, dict | tuple):
            yield from _times(value)
        elif key in keys and value is not None:
            yield value


def _touches(place, stretch):
    return place.left < stretch.span[1] and stretch.span[0] < place.right


class _Rules:
    def __init__(self, instance):
        self.instance, self.vessels = instance, instance.vessels
        self.prices = [instance.prices_of(vessel) for vessel in self.vessels]
        self.last = max(_times(instance.model_dump())) + 1
        self.berthings, self.steps = cache(self._berthings), cache(self._steps)

    def successors(self, now, states):
        for step in product(*(self.steps(i, now, state) for i, state in enumerate(states))):
            after = tuple(state for _, state, _ in step)
            worked = sorted((state.place, cranes) for _, state, cranes in step if cranes)
            if all(self._in_order(*pair) for pair in combinations(worked, 2)):
                yield sum(price for price, _, _ in step), min(now + 1, self.last), after
        taken = [state.place for state in states if state not in (WAITING, GONE)]
        for i, state in enumerate(states):
            tides = self.vessels[i].tides
            if tides is not None and not any(t.start <= now <= t.finish for t in tides):
                continue
            if state == WAITING:
                for price, new in self.berthings(i, now):
                    if all(self._apart(new.place, other) for other in taken):
                        yield price, now, (*states[:i], new, *states[i + 1 :])
            elif isinstance(state, Alongside) and not (state.steps_left or state.moves_left):
                pause = self.instance.changeover
                new = Changeover(state.place, pause) if pause else GONE
                yield 0, now, (*states[:i], new, *states[i + 1 :])

    def _apart(self, first, second):
        gap = self.instance.gap if first.berth is None else 0
        clear = max(first.left - second.right, second.left - first.right)
        return first.quay != second.quay or clear >= gap

    @staticmethod
    def _in_order(first, second):
        left, right = sorted((first, second), key=lambda worked: worked[0].left)
        return left[0].quay != right[0].quay or max(left[1]) < min(right[1])

    def _places(self, vessel):
        for q, quay in enumerate(self.instance.quays):
            for k, (left, right) in enumerate(quay.berth_spans()):
                if quay.length is None or (vessel.length or 0) <= right - left:
                    yield quay, quay.berths[k], Place(q, k, left, right)
            if not quay.berths and vessel.length:
                for left in range(quay.length - vessel.length + 1):
                    yield quay, None, Place(q, None, left, left + vessel.length)

    def _berthings(self, i, now):
        """Each way to berth now, with the price of its distance."""
        vessel, found = self.vessels[i], []
        for quay, berth, place in self._places(vessel):
            name, handling = (berth or quay).name, vessel.handling or 0
            if isinstance(handling, dict):
                handling = handling.get(name, handling.get(quay.name))
            depths = [part.depth for part in quay.depths if _touches(place, part)]
            leave_by = min(
                limit
                for limit in (math.inf, vessel.deadline, berth and berth.closes)
                if limit is not None
            )
            for closure in quay.closed:
                here = closure.berth == name if closure.berth else _touches(place, closure)
                if here and now < closure.finish:
                    leave_by = min(leave_by, closure.start)
            if (
                handling is not None
                and {name, quay.name} & set(vessel.allowed or [name])
                and all(
                    vessel.draught <= d for d in (*depths, berth and berth.depth) if d is not None
                )
                and max(vessel.arrival, berth.opens if berth else 0) <= now <= leave_by
                and (vessel.latest_start is None or now <= vessel.latest_start)
            ):
                state = Alongside(
                    place, leave_by, self.instance.setup + handling, vessel.moves or 0
                )
                found.append((self.prices[i].distance * self._distance(vessel, quay, place), state))
        return found

    def _distance(self, vessel, quay, place):
        if vessel.preferred is None:
            return 0
        home = next(each for each in self.instance.quays if each.name == vessel.preferred.quay)
        return abs(quay.origin + place.left - home.origin - vessel.preferred.position)

    def _steps(self, i, now, state):
        """Each way to spend one step: its price, the state after it, and the cranes at work."""
        vessel, prices, hours = self.vessels[i], self.prices[i], self.instance.step_hours
        if state == GONE or isinstance(state, Changeover):
            over = state == GONE or state.steps_left == 1
            return [(0, GONE if over else Changeover(state.place, state.steps_left - 1), ())]
        late = prices.late * (vessel.due is not None and now >= vessel.due)
        if state == WAITING:
            return [(hours * (late + prices.waiting * (now >= vessel.arrival)), WAITING, ())]
        if now >= state.leave_by:
            return []
        price = hours * (late + prices.alongside)
        found = [(price, state._replace(steps_left=max(0, state.steps_left - 1), cranes=()), ())]
        if state.steps_left or not state.moves_left:
            return found
        listed = self.instance.quays[state.place.quay].cranes
        usable = [k for k, crane in enumerate(listed) if self._can_work(crane, state.place, now)]
        rate = (vessel.moves_per_hour or self.instance.moves_per_hour) * hours
        for number in range(vessel.min_cranes, vessel.max_cranes + 1):
            left = round(state.moves_left - rate * number**self.instance.crowding, 10)
            for cranes in combinations(usable, number):
                # An outage that takes no time still ends the gang.
                staying = [k for k in state.cranes if all(o.start != now for o in listed[k].out)]
                gangs = prices.gang * len(set(cranes) - set(staying))
                after = state._replace(
                    moves_left=left if left > 1e-6 else 0,
                    cranes=cranes if prices.gang and left > 1e-6 else (),
                )
                found.append((price + gangs + hours * prices.crane_hour * number, after, cranes))
        return found

    @staticmethod
    def _can_work(crane, place, now):
        reached = min(place.right, crane.span[1]) - max(place.left, crane.span[0])
        out = any(period.start <= now < period.finish for period in crane.out)
        return 4 * reached >= place.right - place.left and not out

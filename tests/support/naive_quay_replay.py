"""One replay of a real quay, straight from the rules, in exact arithmetic. It shares no code."""

import math
from fractions import Fraction
from functools import cache
from itertools import pairwise

from pipeline.problems.bap.stay import planned_stays


def naive_replay(week, plan, arrivals, works):
    """The cost, and each vessel's start and departure. Times are given by the vessel's name."""
    calls = {vessel.name: vessel for vessel in week.vessels}
    stays = {stay.vessel.name: stay for stay in planned_stays(week, plan)}
    arrivals = {name: math.ceil(max(0, time)) for name, time in arrivals.items()}

    def rate(name, cranes):
        is_enough = len(cranes) >= calls[name].min_cranes
        return Fraction(week.moves_a_step(calls[name], len(cranes))) * is_enough

    @cache
    def spells(name):
        gangs, found = stays[name].gangs, []
        for first, end in pairwise(sorted({time for _, *times in gangs for time in times})):
            cranes = {crane for crane, start, finish in gangs if start <= first < finish}
            if found and found[-1][1:] == (first, cranes):
                found[-1] = (found[-1][0], end, cranes)
            elif cranes:
                found.append((first, end, cranes))
        return found

    @cache
    def moves_in(name):
        planned = [rate(name, cranes) * (end - first) for first, end, cranes in spells(name)]
        left = Fraction(works[name]) - Fraction(1, 10**6)
        if left > sum(planned):
            return [moves * left / sum(planned) for moves in planned]
        return [min(moves, max(0, left - sum(planned[:k]))) for k, moves in enumerate(planned)]

    def may_move(name, step):
        tides = calls[name].tides or ()
        return any(t.start <= step <= t.finish for t in tides) or all(
            t.finish < step for t in tides
        )

    def is_closed(stay, step):
        return any(
            (shut.berth == stay.berth.name if shut.berth else True)
            and shut.span[0] < stay.right
            and stay.left < shut.span[1]
            and shut.start < step + stay.departure - stay.start
            and step < shut.finish
            for shut in stay.quay.closed
        )

    def others(name):
        return [(n, s) for n, s in stays.items() if n != name and s.quay is stays[name].quay]

    @cache
    def start(name):
        stay = stays[name]
        gap, step = 0 if stay.berth else week.gap, max(stay.start, arrivals[name])
        for other, theirs in others(name):
            in_line = theirs.left < stay.right + gap and stay.left < theirs.right + gap
            if in_line and _turn(week, theirs) < _turn(week, stay):
                step = max(step, departure(other) + week.changeover)
        while is_closed(stay, step) or not may_move(name, step):
            step += 1
        return step

    @cache
    def finish(name, number):
        """Of the vessel's work up to that spell, which for -1 is its setup."""
        if number < 0:
            return start(name) + week.setup
        stay, (first, _, cranes), moves = stays[name], spells(name)[number], moves_in(name)[number]
        if not moves:
            return finish(name, number - 1)
        time = max(first, finish(name, number - 1))
        for other, theirs in others(name):
            for k, (their_first, _, their_cranes) in enumerate(spells(other)):
                pair = cranes, their_cranes
                left, right = pair if stay.left < theirs.left else pair[::-1]
                if their_first < first and max(left) >= min(right) and moves_in(other)[k]:
                    time = max(time, finish(other, k))
        while moves:
            step = math.floor(time)
            outs = {c: stay.quay.cranes[c].out for c in cranes}
            working = [c for c in cranes if not any(o.start <= step < o.finish for o in outs[c])]
            done = min(moves, rate(name, working) * (step + 1 - time))
            time = time + done / rate(name, working) if done == moves else step + 1
            moves -= done
        return time

    @cache
    def departure(name):
        handling = 0 if calls[name].handling is None else Fraction(works[name])
        step = math.ceil(finish(name, len(spells(name)) - 1) + handling)
        while not may_move(name, step):
            step += 1
        return step

    def cost(name):
        call, stay, prices = calls[name], stays[name], week.prices_of(calls[name])
        worked = [
            (c, m / rate(name, c))
            for (*_, c), m in zip(spells(name), moves_in(name), strict=True)
            if m
        ]
        crane_steps = sum(len(cranes) * steps for cranes, steps in worked[:-1])
        crane_steps += sum(len(cranes) * math.ceil(steps) for cranes, steps in worked[-1:])
        hourly = prices.waiting * (start(name) - arrivals[name]) + prices.crane_hour * crane_steps
        hourly += prices.alongside * (departure(name) - start(name))
        hourly += 0 if call.due is None else prices.late * max(0, departure(name) - call.due)
        total = week.step_hours * hourly + prices.gang * len(stay.gangs)
        if wish := call.preferred:
            origin = next(quay.origin for quay in week.quays if quay.name == wish.quay)
            total += prices.distance * abs(stay.quay.origin + stay.left - origin - wish.position)
        return total

    return sum(map(cost, stays)), {name: (start(name), departure(name)) for name in stays}


def _turn(week, stay):
    """Of two stays that take no time, the one that is listed first goes first."""
    return stay.start, stay.departure > stay.start, week.vessels.index(stay.vessel)

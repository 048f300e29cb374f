"""The neighbourhoods of ``vns``: a shake that reinserts several vessels, and a descent."""

import numpy as np

from kernels.common.compile import inner
from kernels.common.rng import Rng, below, uniform
from kernels.tbap.placing import cheapest_stay
from kernels.tbap.quay import Quay, place
from kernels.tbap.trial import Trial, is_lifted, lift, wake
from kernels.tbap.week import Week

_DRAWS_FOR_A_COMPANION = 12
# A partner follows a vessel if their flow is this share of its traffic.
_CLOSE_PARTNER = 0.5


@inner
def reinsert(week: Week, quay: Quay, vessel: int, limit: float, noise: float, rng: Rng) -> None:
    """Moor a lifted vessel at its cheapest place, or as it was if none is below the limit.

    Each berth's price is raised by a random share of ``noise``.
    """
    stay, berths = quay.stays[vessel], len(week.closes)
    chosen, berth = (stay.berth, stay.profile, stay.start), stay.berth
    for _ in range(berths):  # Its own berth comes first, since that is likely to set a low limit.
        fee = quay.housekeeping[vessel, berth]
        if fee < limit:
            fee += noise * uniform(rng)
            price, profile, start = cheapest_stay(week, quay, vessel, berth, limit - fee)
            if price < np.inf:
                limit, chosen = fee + price, (berth, np.int32(profile), np.int32(start))
        berth = berth + 1 if berth + 1 < berths else 0
    place(week, quay, vessel, chosen[0], chosen[1], chosen[2])


@inner
def shake(week: Week, quay: Quay, trial: Trial, size: int, noise: float, rng: Rng) -> None:
    """Lift a random vessel and up to ``size`` others in port with it, and reinsert them."""
    first = below(rng, len(week.vessels))
    ship, since, until = week.vessels[first], quay.stays[first].start, quay.stays[first].finish
    lift(week, quay, trial, first)
    for _ in range(_DRAWS_FOR_A_COMPANION * size):
        other = ship.first_rival + below(rng, ship.end_rival - ship.first_rival)
        stay = quay.stays[other]
        if stay.start <= until and since <= stay.finish and not is_lifted(trial, other):
            lift(week, quay, trial, other)
            if trial.counts[0].lifted > size:
                break
    for was in trial.lifted[: trial.counts[0].lifted]:
        reinsert(week, quay, was.vessel, np.inf, noise, rng)


@inner
def wake_affected(week: Week, quay: Quay, trial: Trial, vessel: int, old_berth: int) -> None:
    """Queue those that a moved vessel clashes with, and close partners that may follow it."""
    ship, stay = week.vessels[vessel], quay.stays[vessel]
    shares_berth, short_since, short_until = False, stay.finish, 0
    for at in range(max(0, stay.start), stay.finish):
        shares_berth |= quay.moored[stay.berth, at] > 1
        if quay.steps[at].spare_cranes < 0:
            short_since, short_until = min(short_since, at), at + 1
    if shares_berth or short_until > 0:
        for rival in range(max(0, ship.first_rival), ship.end_rival):
            other = quay.stays[rival]
            meets = (other.start < stay.finish) & (stay.start < other.finish)
            is_short = (other.start < short_until) & (short_since < other.finish)
            if ((meets & (other.berth == stay.berth)) | is_short) and rival != vessel:
                wake(trial, rival)
    if stay.berth != old_berth:
        for link in week.links[ship.first_link : ship.end_link]:
            partner, fees = link.partner, quay.housekeeping
            is_close = link.sent + link.received > _CLOSE_PARTNER * week.vessels[partner].traffic
            if is_close and fees[partner, stay.berth] < fees[partner, quay.stays[partner].berth]:
                wake(trial, partner)


@inner
def descend(week: Week, quay: Quay, trial: Trial, rng: Rng) -> None:
    """Move affected vessels to better places, until none waits."""
    counts, score = trial.counts[0], quay.score[0]
    for was in trial.lifted[: counts.lifted]:
        wake_affected(week, quay, trial, was.vessel, was.berth)
    while counts.served < counts.waiting:
        vessel = trial.waiting[counts.served].vessel
        counts.served += 1
        stay, before = quay.stays[vessel], score.cost + score.penalty
        was_at = (stay.berth, stay.profile, stay.start)
        lift(week, quay, trial, vessel)
        price = before - score.cost - score.penalty + quay.housekeeping[vessel, stay.berth]
        reinsert(week, quay, vessel, price - 1e-12 * before, 0.0, rng)
        if (stay.berth, stay.profile, stay.start) != was_at:
            wake_affected(week, quay, trial, vessel, was_at[0])

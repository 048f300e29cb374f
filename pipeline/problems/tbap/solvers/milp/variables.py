"""The variables of the berth formulation, under the paper's letters."""

from pipeline.problems.tbap.solvers.legal_stays import LegalStays
from pipeline.toolkit.solving.exact.linear import LinearModel, Variable

# The paper's vertices o(k) and d(k).
OPEN, CLOSE = -1, -2


def _label(vessel: int) -> str:
    return {OPEN: "o", CLOSE: "d"}.get(vessel, str(vessel + 1))


class Variables:
    """Those that the time windows force to 0 are left out.

    In an exported file vessels and berths count from 1, profiles and steps from 0 as in a plan.
    """

    def __init__(self, stays: LegalStays, model: LinearModel) -> None:
        horizon = stays.instance.horizon
        self.vessels_at = [
            [i for i in stays.vessels if k in stays.berths_for[i]] for k in stays.berths
        ]
        # y[i][k]: vessel i is at berth k.
        self.y = [
            {k: model.binary(f"y_{i + 1}_{k + 1}") for k in berths}
            for i, berths in enumerate(stays.berths_for)
        ]
        # lam[i][p]: it is served under profile p.
        self.lam = [
            {p: model.binary(f"lambda_{i + 1}_{p}") for p in sorted({s.profile for s in own})}
            for i, own in enumerate(stays.of)
        ]
        # gamma[i][h]: it starts in step h.
        self.gamma = [
            {h: model.binary(f"gamma_{i + 1}_{h}") for h in sorted({s.start for s in own})}
            for i, own in enumerate(stays.of)
        ]
        # rho[i][stay]: both at once.
        self.rho = [
            {s: model.binary(f"rho_{i + 1}_{s.profile}_{s.start}") for s in own}
            for i, own in enumerate(stays.of)
        ]
        # x[i, j, k]: at berth k, j comes right after i.
        first_finish = [min(stay.finish for stay in own) for own in stays.of]
        last_start = [max(steps) for steps in self.gamma]
        self.x = {
            (i, j, k): model.binary(f"x_{_label(i)}_{_label(j)}_{k + 1}")
            for k, vessels in enumerate(self.vessels_at)
            for i in (OPEN, *vessels)
            for j in (*vessels, CLOSE)
            if i == OPEN or j == CLOSE or (i != j and first_finish[i] <= last_start[j])
        }
        # t[i, k]: when i starts at berth k, or 0 if it is elsewhere.
        self.t = {
            (i, k): model.number(f"T_{_label(i)}_{k + 1}", 0, horizon)
            for k, vessels in enumerate(self.vessels_at)
            for i in (OPEN, *vessels, CLOSE)
        }
        # z[i, j][k, w]: i is at k and j is at w, for each flow.
        self.z = {
            (i, j): {
                (k, w): model.binary(f"z_{i + 1}_{j + 1}_{k + 1}_{w + 1}")
                for k in self.y[i]
                for w in self.y[j]
            }
            for i, j in stays.flows
        }

    def into(self, j: int, k: int) -> list[Variable]:
        return [self.x[i, j, k] for i in (OPEN, *self.vessels_at[k]) if (i, j, k) in self.x]

    def out_of(self, i: int, k: int) -> list[Variable]:
        return [self.x[i, j, k] for j in (*self.vessels_at[k], CLOSE) if (i, j, k) in self.x]

    def start(self, i: int) -> list[Variable]:
        """These sum to the start of vessel i."""
        return [self.t[i, k] for k in self.y[i]]

    def placements(self) -> list[tuple[int, int, Variable]]:
        return [(i, k, y) for i, berths in enumerate(self.y) for k, y in berths.items()]

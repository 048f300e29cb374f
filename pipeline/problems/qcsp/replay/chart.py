"""One crane plan's fuzzy makespan, and its sampled one."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.figure import SubFigure

from pipeline.toolkit.drawing.palette import INK
from pipeline.toolkit.drawing.style import series_look
from pipeline.toolkit.parts.risk import Replay

INCHES = 4.2


def paint(
    band: SubFigure, replays: Sequence[Replay], scenarios: Sequence[str]
) -> tuple[Sequence[Artist], Sequence[str]]:
    axes, handles = band.subplots(), []
    names = [f"happened: {scenario}" for scenario in scenarios]
    for number, row in enumerate(replays):
        alpha, low, high = np.array([list(cut.values()) for cut in row["alpha_cuts"]]).T
        look = series_look(number, marker="")
        handles += axes.plot([*low, *high[::-1]], [*alpha, *alpha[::-1]], **look)
        axes.plot([row["median"], row["p90"]], [-0.05 * (number + 1)] * 2, **series_look(number))
    for key, style in (("planned", "--"), ("deadline", ":")):
        if replays[0].get(key) is not None:
            handles.append(axes.axvline(replays[0][key], color=INK, linewidth=1, linestyle=style))
            names.append(key)
    axes.set(title="Fuzzy makespan; beneath it, the sampled median to 90th percentile")
    axes.set(xlabel="Makespan", ylabel="Membership α", yticks=np.linspace(0, 1, 6))
    return handles, names

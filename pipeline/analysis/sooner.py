"""How much sooner other solvers reach the result that one solver ends with."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from pipeline.analysis.caveats import synthetic_note
from pipeline.analysis.cells import grouped
from pipeline.analysis.study import Study
from pipeline.analysis.traces import SHORTEST_SECONDS, read_traces
from pipeline.toolkit.tables import Column, Table, columns_of

_COLUMNS = (
    Column("pairs"),
    Column("reached"),
    Column("seconds_to_reach", "median s", ".4f"),
    Column("sooner_than_its_run", "its whole run", ",.1f", "median times sooner than"),
    Column("sooner_than_its_best", "its time to best", ",.1f", "median times sooner than"),
)


def sooner_table(
    study: Study, baseline: str, by: Sequence[str] = (), *, for_scripts: bool = False
) -> Table:
    """Pair one problem's runs with the baseline's of the same case and seed, and compare times."""
    traces = read_traces(study)
    cells = [study.cells[number] for number in traces.cell]
    pairing = [(cell.case, seed) for cell, seed in zip(cells, traces.seed.tolist(), strict=True)]
    theirs = {pairing[n]: n for n, cell in enumerate(cells) if cell.labels["solver"] == baseline}
    targets = [traces.objective[theirs[key]] if key in theirs else np.nan for key in pairing]
    seconds = np.maximum(traces.seconds_to_reach(np.array(targets)), SHORTEST_SECONDS)
    ours = {(cell.variant, *pairing[n]): seconds[n] for n, cell in enumerate(cells)}
    # Runs without a plan have no trace, but they count: they never reach the target.
    every_run = study.over_runs("SELECT cell, seed FROM cell_runs ORDER BY cell").to_pydict()
    paired = [
        (cell, ours.get((cell.variant, cell.case, seed), np.inf), theirs[cell.case, seed])
        for number, seed in zip(every_run["cell"], every_run["seed"], strict=True)
        if (cell := study.cells[number]).labels["solver"] != baseline
        and (cell.case, seed) in theirs
    ]
    axes = [axis for axis in dict.fromkeys([*by, "solver"]) if axis != "problem"]
    rows: list[dict[str, Any]] = []
    for labels, group in grouped(paired, lambda pair: pair[0].labels_on(axes)).items():
        taken, runs = np.array([pair[1] for pair in group]), [pair[2] for pair in group]
        median = float(np.median(taken))
        rows.append(
            dict(zip(axes, labels, strict=True))
            | {
                "problem": study.problem.name,
                "against": baseline,
                "pairs": len(group),
                "reached": int(np.isfinite(taken).sum()),
                "seconds_to_reach": median if np.isfinite(median) else None,
                "sooner_than_its_run": float(np.median(traces.seconds[runs] / taken)),
                "sooner_than_its_best": float(np.median(traces.to_best[runs] / taken)),
            }
        )
    labels_shown = ["problem", *axes, "against"] if for_scripts else axes
    note = (
        f"Runs are paired by case and seed, wherever {baseline} found a plan. "
        "One that never reaches its result counts as 0 times sooner."
    )
    title = f"{study.problem.title}: time to reach the final result of {baseline}"
    notes = [*synthetic_note(study), note]
    return Table([*columns_of(labels_shown), *_COLUMNS], rows, title, notes, labels=len(axes))

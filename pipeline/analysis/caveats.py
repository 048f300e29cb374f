"""What a reader must know before trusting a comparison."""

from collections import Counter
from collections.abc import Iterator

from pipeline.analysis.cells import BUDGET, VERSIONS, Cell, budget_text, by_label, grouped
from pipeline.analysis.measures import measured
from pipeline.analysis.study import Study
from pipeline.model.options import option
from pipeline.model.wording import counted, listed, shortened
from pipeline.toolkit.tables.model import figure

_MOST_CONTRADICTIONS = 5


def caveats(study: Study) -> list[str]:
    """List warnings about runs that contradict each other, or are not alike."""
    found = [*_contradictions(study), *_overruns(study)]
    found += [caveat for substudy in study.by_problem() for caveat in _of_problem(substudy)]
    machines = sorted({machine for cell in study.cells for machine in cell.machines})
    if len(machines) > 1:
        found.append(
            f"The runs come from different machines: {listed(machines, 4)}. Times, and results "
            "under a time limit, may not be comparable."
        )
    return list(dict.fromkeys(found))


def synthetic_note(study: Study) -> list[str]:
    names = list(dict.fromkeys(cell.key["instance"] for cell in study.cells))
    synthetic = [name for name in names if name in study.synthetic]
    if len(synthetic) == len(names):
        return ["The instances are synthetic." if len(names) > 1 else "The instance is synthetic."]
    return [f"Synthetic instances: {listed(synthetic, 8)}."] if synthetic else []


def failure_note(study: Study) -> list[str]:
    total = measured(study.cells)
    if not total["failed"]:
        return []
    messages = Counter(cell.message for cell in study.cells if cell.message)
    example = f" ({shortened(messages.most_common(1)[0][0], 120)})" if messages else ""
    kinds = {
        f"ended in an error{example}": total["errors"],
        "proved the case infeasible": total["infeasible"],
        "found no plan": total["no_plan"],
    }
    causes = listed(f"{counted(count, 'run')} {what}" for what, count in kinds.items() if count)
    solvers = listed(dict.fromkeys(c.labels["solver"] for c in study.cells if c.plans < c.runs))
    return [f"Failures of {solvers}: {causes}. Objectives and gaps are of the other runs."]


def _contradictions(study: Study) -> Iterator[str]:
    refuted = [(cell, cell.contradiction) for cell in study.cells if cell.contradiction]
    for cell, found in refuted[:_MOST_CONTRADICTIONS]:
        claim = "no plan exists"
        if found["bound"] is not None:
            claim = f"no plan is better than {figure(found['bound'])}"
        yield (
            f"On {cell.labels['instance']} under {cell.labels['scenario']}, "
            f"{cell.labels['solver']} claims that {claim} (run {found['run_id']}), but the checked "
            f"plan of {found['by_solver']} reaches {figure(found['objective'])} "
            f"(run {found['by_run']}). The claim is dropped."
        )
    total = sum(cell.refuted for cell, _ in refuted)
    if total > len(refuted[:_MOST_CONTRADICTIONS]):
        solvers = listed(dict.fromkeys(cell.labels["solver"] for cell, _ in refuted))
        yield (
            f"In all, the claims of {total:,} runs of {solvers} are refuted and dropped. "
            f"The column refuted of pipeline compare {option('format', 'csv')} says where."
        )


def _overruns(study: Study) -> Iterator[str]:
    def share(cell: Cell) -> float:
        return cell.longest_overrun / cell.key["time_limit"] if cell.longest_overrun else 0

    for solver, cells in by_label(study.cells, "solver").items():
        if overran := sum(cell.overran for cell in cells):
            worst, runs = max(cells, key=share), counted(sum(cell.runs for cell in cells), "run")
            yield (
                f"{solver} overran its time limit in {overran:,} of {runs}, and so had more time "
                f"than its budget says. On {worst.labels['instance']} it took "
                f"{worst.longest_overrun:.2f} s, with a limit of "
                f"{figure(worst.key['time_limit'])} s."
            )


def _of_problem(study: Study) -> Iterator[str]:
    for axis, columns, _, what in VERSIONS:
        versions = {cell.key_on((axis, *columns)) for cell in study.cells}
        changed = sorted(name for name, n in Counter(name for name, _ in versions).items() if n > 1)
        if changed:
            yield (
                f"The {what} of {axis} {listed(changed)} changed between runs. The versions are "
                f"kept apart; {option('latest')} leaves out the older ones."
            )
    # A solver with no budget, such as greedy, stops by itself.
    budgets = grouped(study.cells, lambda cell: cell.key_on(BUDGET))
    budgets.pop((None, None), None)
    if len(budgets) > 1:
        uses = [
            f"{budget_text(*budget)} for {listed(sorted({cell.key['solver'] for cell in cells}))}"
            for budget, cells in budgets.items()
        ]
        yield f"The budgets differ: {'; '.join(uses[:6])}{'; …' * (len(uses) > 6)}."

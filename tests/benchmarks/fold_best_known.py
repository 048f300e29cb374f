"""Improves instances/best-known.csv from a results folder, after checking each plan again.

    python -m tests.benchmarks.fold_best_known RESULTS

It changes rows that the table has, and adds none.
"""

import csv
import sys

from pipeline.catalogue.best_known import bundled_rows, bundled_table
from pipeline.model.problem import same_objective
from pipeline.problems import PROBLEMS
from pipeline.results.reader import ResultsReader

CANDIDATES = (
    "SELECT run_id FROM runs WHERE gap_percent < 0 OR (gap_percent = 0 AND status = 'optimal')"
)


def fold(folder, rows):
    """Change the rows in place, and describe each new record."""
    with ResultsReader(folder) as results:
        for run in results.runs(row["run_id"] for row in results.rows(CANDIDATES)):
            problem, ranked = PROBLEMS[run.instance.problem], run.instance.ranked(run.treatment)
            verdict, key = problem.check(ranked, run.plan), ranked.canonical_hash()
            for row in (row for row in rows if verdict.valid and row["hash"] == key):
                known = float(row["best_known"])
                if not same_objective(verdict.objective, known):
                    if problem.shortfall(verdict.objective, known) > 0:
                        continue
                    place = f"{row['instance']}, {row['scenario']}"
                    yield f"{place}: {known:.12g} → {verdict.objective:.12g}"
                    row.update(best_known=f"{verdict.objective:.12g}", proved="", source="ours")
                if run.row["status"] == "optimal":
                    row["proved"] = "yes"


if __name__ == "__main__":
    table = bundled_rows()
    print("\n".join(fold(sys.argv[1], table)) or "No new record.")
    with bundled_table().open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, table[0], lineterminator="\n")
        writer.writeheader()
        writer.writerows(table)

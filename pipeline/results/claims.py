"""A plan is checked, but a bound or "infeasible" is only a claim, which a plan can refute."""

from pipeline.problems import PROBLEMS
from pipeline.results.schema import CASE_COLUMNS

_MINIMISING = ", ".join(f"'{name}'" for name, problem in PROBLEMS.items() if problem.minimise)
# A cost is an objective times this sign, so that lower is better for every problem.
SIGN = f"(CASE WHEN problem IN ({_MINIMISING}) THEN 1 ELSE -1 END)"
# The same content under another name is the same model.
_MODEL = [column for column in CASE_COLUMNS if column != "instance"]

# The best plan is of the whole folder, even if only some runs are being read.
# DuckDB 1.5.0 takes no alias of the same SELECT inside an aggregate, hence the innermost query.
_WITH_CONTRADICTION = f"""
SELECT r.*, CASE
    WHEN best.cost IS NOT NULL AND r.status = 'infeasible'
        OR best.cost < best.sign * r.bound - greatest(1e-6, 1e-11 * abs(r.bound))
    THEN struct_pack(
        run_id := r.run_id, bound := CASE WHEN r.status != 'infeasible' THEN r.bound END,
        by_run := best.run.run_id, by_solver := best.run.solver, objective := best.sign * best.cost
    )
END AS contradiction
FROM stored.runs r LEFT JOIN (
    SELECT {", ".join(_MODEL)}, sign, min(sign * objective) AS cost,
        arg_min(struct_pack(run_id, solver), (sign * objective, run_id)) AS run
    FROM (SELECT *, {SIGN} AS sign FROM stored.all_runs) WHERE objective IS NOT NULL GROUP BY ALL
) best ON {" AND ".join(f"r.{key} IS NOT DISTINCT FROM best.{key}" for key in _MODEL)}
"""

# To select from: the runs as they would be without their refuted claims.
JUDGED_RUNS = f"""(
SELECT * REPLACE (
    CASE WHEN contradiction IS NULL OR status = 'error' THEN status
        WHEN objective IS NULL THEN 'no_plan' ELSE 'feasible' END AS status,
    CASE WHEN contradiction IS NULL THEN bound END AS bound,
    CASE WHEN contradiction IS NOT NULL AND status = 'infeasible'
        THEN 'The solver claimed that no plan exists, but run ' || contradiction.by_run
            || ' has one.'
        ELSE message END AS message
) FROM ({_WITH_CONTRADICTION})
)"""

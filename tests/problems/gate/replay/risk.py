import pyarrow as pa

from pipeline.toolkit.parts.risk import ComparedFigure, Risk
from pipeline.toolkit.tables import Column

_WAITING = [Column("mean_queueing", "mean waiting", ".1f")]

RISK = Risk(
    revision=1,
    stored={"mean_queueing": pa.float64()},
    of_plan=_WAITING,
    averaged=_WAITING,
    compared=[ComparedFigure("mean_queueing", "mean waiting")],
    meaning="Waiting is summed over trucks.",
    verdict="wait {mean_queueing:.1f} on average",
    panels=_WAITING,
    pooled_panels=_WAITING,
)

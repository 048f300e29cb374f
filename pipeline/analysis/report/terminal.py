"""A whole terminal's plan: the berth chart, and behind each vessel its crane chart."""

from typing import Annotated, Any, Literal

from pydantic import BaseModel, Field, FiniteFloat

from pipeline.analysis.drawing import Clock
from pipeline.analysis.report.plans import packed_scene
from pipeline.errors import InputError
from pipeline.formats.documents import read_document
from pipeline.formats.validation import validated
from pipeline.results.reader import Results

FILE_NAME = "terminal.json"


class _Call(BaseModel):
    vessel: str
    crane_run: str | None = None
    starts: Annotated[FiniteFloat, Field(ge=0, le=1e6)] = 0  # Hours from step 0.
    hours_per_unit: Annotated[FiniteFloat, Field(gt=0, le=1e4)] = 1


class _Links(BaseModel):
    format_version: Literal[1]
    name: str
    berth_run: str
    vessels: list[_Call]


def terminal_plan(results: Results) -> dict[str, Any] | None:
    """What the page needs, if ``pipeline plan`` wrote this folder."""
    path = results.folder / FILE_NAME
    if not path.is_file():
        return None
    links = validated(_Links, read_document(path), str(path))
    calls = [call for call in links.vessels if call.crane_run]
    wanted = [links.berth_run, *(str(call.crane_run) for call in calls)]
    runs = {run.row["run_id"]: run for run in results.runs(wanted)}
    if missing := [run_id for run_id in wanted if run_id not in runs]:
        raise InputError(f"{path}: run {missing[0]} is not stored here. Run pipeline plan again.")
    berth_run = runs[links.berth_run]
    origin = getattr(berth_run.instance, "starts_at", None)
    vessels = []
    for call in sorted(calls, key=lambda call: call.starts):
        clock = Clock("Hours from step 0", call.hours_per_unit, call.starts, origin, in_hours=True)
        scene = packed_scene(runs[str(call.crane_run)], f"Cranes on {call.vessel}", clock)
        vessels.append({"vessel": call.vessel, "scene": scene})
    return {"name": links.name, "scene": packed_scene(berth_run, "Berths"), "vessels": vessels}

"""The columns of the crane tables that we read, with their synonyms."""

from pipeline.toolkit.spreadsheets.headers import Layout
from pipeline.toolkit.spreadsheets.synonyms import (
    DISCHARGE,
    FINISH,
    LIKELY,
    LOAD,
    MOVES,
    RESTOW,
    START,
    either_order,
)

_TASK = "task name,job,operation,activity,work item,container group,group,task id,job id,name,id"
_BAY = "bay no,ship bay,bay position,bay id,bay index,hatch,location,position"
_DURATION = "duration,processing time,process time,proc time,handling time,work time,time,p"

WORK_LIST = Layout(
    "work list",
    {
        "task": _TASK,
        "bay": _BAY,
        "duration": (
            "processing time,process time,proc time,handling time,work time,working time,"
            "task time,task duration,job duration,operation time,service time,processing,"
            "estimated duration,dur,time,minutes,hours,p"
        ),
        "low": "optimistic,shortest,best case,minimum,"
        + either_order(_DURATION, "low,min,minimum,optimistic,shortest")
        + ",min",
        "mode": f"{LIKELY},{either_order(_DURATION, LIKELY)}",
        "high": "pessimistic,longest,worst case,maximum,"
        + either_order(_DURATION, "high,max,maximum,pessimistic,longest")
        + ",max",
        "after": (
            "predecessors,predecessor,after task,after tasks,depends on,dependencies,dependency,"
            "follows,must follow,preceded by,precedence,pred,preds,prerequisites,prerequisite,"
            "requires,starts after,comes after,previous task"
        ),
        "before": "successors,successor,precedes,followed by,must precede,comes before",
        "not_with": "non simultaneous,not simultaneous with,not at the same time as,apart from",
        "only_crane": "fixed crane,pinned crane,required crane",
        "vessel": "ship",
        "moves": MOVES,
        "discharge": DISCHARGE,
        "load": LOAD,
        "restow": RESTOW,
    },
    needs=("bay", "duration mode moves discharge load"),
    fallbacks="moves discharge load",
    sheet_names="tasks,work list,work lists,work",
    alone={"mode": ("low high", "duration")},
    texts="task after before not_with vessel",
    summed="moves discharge load restow",
    example="task,bay,duration",
)

CRANES = Layout(
    "list of cranes",
    {"crane": "qc,name,id", "bay": f"first bay,start bay,{_BAY}", "ready": "ready at,available"},
    needs=("crane", "bay"),
    sheet_names="cranes",
    texts="crane",
)

CRANE_PLAN = Layout(
    "crane plan",
    {
        "task": _TASK,
        "crane": "qc,quay crane",
        "bay": _BAY,
        "start": START,
        "finish": FINISH,
        "from": "",  # The start as a date and time.
        "until": "",
    },
    needs=("task", "crane", "start"),
    sheet_names="plan",
    texts="task crane",
    moments="from until",
    example="task,crane,start",
)

"""The columns of every table that we read, with their synonyms."""

from itertools import product

from pipeline.formats.spreadsheets.headers import Layout


def _either_order(nouns: str, qualifiers: str) -> str:
    pairs = list(product(nouns.split(","), qualifiers.split(",")))
    return ",".join([f"{a} {b}" for a, b in pairs] + [f"{b} {a}" for a, b in pairs])


TASK = "task name,job,operation,activity,work item,container group,group,task id,job id,name,id"
VESSEL = "vessel name,ship,ship name,vsl,mv,call,vessel id,ship id,name,id"
_BAY = "bay no,ship bay,bay position,bay id,bay index,hatch,location,position"
_DURATION = "duration,processing time,process time,proc time,handling time,work time,time,p"
_ARRIVAL = "arrival,eta,arrival time"
_LIKELY = "mode,likely,most likely,expected,typical"
_CRANES = "cranes,crane,qc,qcs,quay cranes,gangs,number of cranes"
_BERTH = "berth name,quay,berth id"

WORK_LIST = Layout(
    "work list",
    {
        "task": TASK,
        "bay": _BAY,
        "duration": (
            "processing time,process time,proc time,handling time,work time,working time,"
            "task time,task duration,job duration,operation time,service time,processing,"
            "estimated duration,dur,time,minutes,hours,p"
        ),
        "low": "optimistic,shortest,best case,minimum,"
        + _either_order(_DURATION, "low,min,minimum,optimistic,shortest")
        + ",min",
        "mode": f"{_LIKELY},{_either_order(_DURATION, _LIKELY)}",
        "high": "pessimistic,longest,worst case,maximum,"
        + _either_order(_DURATION, "high,max,maximum,pessimistic,longest")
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
    },
    needs=("task", "bay", "duration mode"),
    sheet_names="tasks,work list,work lists,work",
    alone={"mode": ("low high", "duration")},
)

CALL_LIST = Layout(
    "call list",
    {
        "vessel": VESSEL,
        "arrival": (
            "eta,arrives,arrive,arr,estimated arrival,estimated time of arrival,time of arrival,"
            "planned arrival,scheduled arrival,earliest start,window start"
        ),
        "earliest": f"{_either_order(_ARRIVAL, 'earliest,low,early')},low",
        "likely": f"{_either_order(_ARRIVAL, _LIKELY)},{_LIKELY}",
        "latest": f"{_either_order(_ARRIVAL, 'latest,high,late')},high",
        "latest_start": (
            "latest berthing,latest berth,start by,berth by,must start by,start latest,last start,"
            "latest begin,start deadline,window end"
        ),
        "moves": (
            "total moves,container moves,crane moves,number of moves,no of moves,move count,"
            "containers,boxes,lifts,call size,workload,volume"
        ),
        "min_cranes": _either_order(_CRANES, "min,minimum,fewest"),
        "max_cranes": _either_order(_CRANES, "max,maximum,most"),
        "cranes": "gangs,number of cranes",
        "moves_per_hour": "moves hour,moves h,crane rate,crane productivity,gmph",
        "only_berths": "only berth,allowed berths,possible berths,permitted berths,berths",
    },
    needs=("vessel", "arrival likely"),
    sheet_names="calls,call list,vessels,ships",
    alone={"likely": ("earliest", "arrival"), "latest": ("earliest latest_start", "latest_start")},
)

CRANES = Layout(
    "list of cranes",
    {"crane": "qc,name,id", "bay": f"first bay,start bay,{_BAY}", "ready": "ready at,available"},
    needs=("crane", "bay"),
    sheet_names="cranes",
)

BERTHS = Layout(
    "list of berths",
    {
        "berth": f"{_BERTH},berths,name,id",
        "opens": "open,opening,opens at,open from,available from,from",
        "closes": "close,closing,closes at,open until,available until,until,to",
    },
    needs=("berth",),
    sheet_names="berths,berth list",
)

HOUSEKEEPING = Layout(
    "table of housekeeping costs",
    {"from": "from berth", "to": "to berth", "cost": "housekeeping cost,cost per container"},
    needs=("from", "to", "cost"),
    sheet_names="housekeeping,housekeeping cost",
)

CAPACITY = Layout(
    "table of crane capacity",
    {"from": "start", "until": "to,end", "cranes": "crane capacity,capacity,available"},
    needs=("from", "until", "cranes"),
    sheet_names="capacity,crane capacity",
)

FLOWS = Layout(
    "list of flows",
    {
        "from": "from vessel,from ship,source,origin",
        "to": "to vessel,to ship,target,destination",
        "containers": "boxes,moves,volume,quantity,count,flow",
    },
    needs=("from", "to", "containers"),
    sheet_names="flows,transshipment,transhipment",
)

PROFILES = Layout(
    "list of profiles",
    {
        "vessel": VESSEL,
        "cranes": "cranes per step,crane profile,profile",
        "value": "worth,revenue",
        "shift_offset": "offset",
    },
    needs=("vessel", "cranes"),
    sheet_names="profiles,crane profiles",
)

SETTINGS = Layout(
    "table of settings",
    {"setting": "settings,option,parameter,key,name", "value": "values"},
    needs=("setting", "value"),
    sheet_names="settings,options,parameters,about",
)

_START = "starts,begin,begins,start at"
_FINISH = "finishes,end,ends"

CRANE_PLAN = Layout(
    "crane plan",
    {"task": TASK, "crane": "qc,quay crane", "bay": _BAY, "start": _START, "finish": _FINISH},
    needs=("task", "crane", "start"),
    sheet_names="plan",
)

BERTH_PLAN = Layout(
    "berth plan",
    {
        "vessel": VESSEL,
        "berth": _BERTH,
        "profile": "profile index",
        "start": f"{_START},etb,berthing",
        "finish": f"{_FINISH},etd,departure",
        "cranes": "cranes per step,gangs",
    },
    needs=("vessel", "berth", "start"),
    sheet_names="plan",
)

# What marks a table as being about instances, such as a list of best-known values.
RESULTS = Layout(
    "table of results",
    {"instance": "instance name", "best_known": "optimum,optimal,objective,makespan,solver,best"},
    needs=("instance best_known",),
)

WHOLE_FILES = (WORK_LIST, CALL_LIST, CRANE_PLAN, BERTH_PLAN, RESULTS)

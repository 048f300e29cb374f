"""The columns of the berth tables that we read, with their synonyms."""

from pipeline.formats.spreadsheets.headers import Layout
from pipeline.formats.spreadsheets.synonyms import FINISH, LIKELY, START, VESSEL, either_order

_ARRIVAL = "arrival,eta,arrival time"
_CRANES = "cranes,crane,qc,qcs,quay cranes,gangs,number of cranes"
_BERTH = "berth name,quay,berth id"

CALL_LIST = Layout(
    "call list",
    {
        "vessel": VESSEL,
        "arrival": (
            "eta,arrives,arrive,arr,estimated arrival,estimated time of arrival,time of arrival,"
            "planned arrival,scheduled arrival,earliest start,window start"
        ),
        "earliest": f"{either_order(_ARRIVAL, 'earliest,low,early')},low",
        "likely": f"{either_order(_ARRIVAL, LIKELY)},{LIKELY}",
        "latest": f"{either_order(_ARRIVAL, 'latest,high,late')},high",
        "latest_start": (
            "latest berthing,latest berth,start by,berth by,must start by,start latest,last start,"
            "latest begin,start deadline,window end"
        ),
        "moves": (
            "total moves,container moves,crane moves,number of moves,no of moves,move count,"
            "containers,boxes,lifts,call size,workload,volume"
        ),
        "min_cranes": either_order(_CRANES, "min,minimum,fewest"),
        "max_cranes": either_order(_CRANES, "max,maximum,most"),
        "cranes": "gangs,number of cranes",
        "moves_per_hour": "moves hour,moves h,crane rate,crane productivity,gmph",
        "only_berths": "only berth,allowed berths,possible berths,permitted berths,berths",
    },
    needs=("vessel", "arrival likely"),
    sheet_names="calls,call list,vessels,ships",
    alone={"likely": ("earliest", "arrival"), "latest": ("earliest latest_start", "latest_start")},
    texts="vessel cranes only_berths",
    moments="arrival earliest likely latest latest_start",
    example="vessel,arrival,latest_start,moves,min_cranes,max_cranes",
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
    texts="berth",
    moments="opens closes",
)

HOUSEKEEPING = Layout(
    "table of housekeeping costs",
    {"from": "from berth", "to": "to berth", "cost": "housekeeping cost,cost per container"},
    needs=("from", "to", "cost"),
    sheet_names="housekeeping,housekeeping cost",
    texts="from to",
)

CAPACITY = Layout(
    "table of crane capacity",
    {"from": "start", "until": "to,end", "cranes": "crane capacity,capacity,available"},
    needs=("from", "until", "cranes"),
    sheet_names="capacity,crane capacity",
    texts="from cranes",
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
    texts="from to",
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
    texts="vessel cranes value",
)

BERTH_PLAN = Layout(
    "berth plan",
    {
        "vessel": VESSEL,
        "berth": _BERTH,
        "profile": "profile index",
        "start": f"{START},etb,berthing",
        "finish": f"{FINISH},etd,departure",
        "cranes": "cranes per step,gangs",
    },
    needs=("vessel", "berth", "start"),
    sheet_names="plan",
    texts="vessel berth cranes",
    moments="start finish",
    example="vessel,berth,profile,start",
)

"""The columns of the berth tables that we read, with their synonyms."""

from pipeline.toolkit.spreadsheets.headers import Layout
from pipeline.toolkit.spreadsheets.synonyms import FINISH, START, VESSEL

_BERTH = "berth name,quay,berth id"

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
        "arrival": "eta",  # This and the next follow from the others.
        "wait": "",
    },
    needs=("vessel", "berth", "start"),
    sheet_names="plan",
    texts="vessel berth cranes",
    moments="start finish",
    example="vessel,berth,profile,start",
)

"""The sheets that describe a real quay, with the synonyms of their columns."""

from pipeline.toolkit.call_lists.layout import BERTH, CRANES, DRAUGHT
from pipeline.toolkit.spreadsheets.headers import Layout
from pipeline.toolkit.spreadsheets.synonyms import VESSEL, either_order

_MAX = "max,maximum"
_QUAY = "quay id,wharf,pier"
_FROM_METRE = "from m,from metre,from meter,start m,start metre,left,left end,start position"
_TO_METRE = "to m,to metre,to meter,end m,end metre,right,right end,end position"
_FROM = "start,starts,begin,begins,opens,open,date from,window start,tide from,out from"
_UNTIL = "until,till,end,ends,finish,closes,close,date to,window end,tide to,out until"

PLACES = Layout(
    "list of berths",
    {
        "berth": f"berth,{BERTH},berths,name,id",
        "quay": _QUAY,
        "length": f"berth length,quay length,loa,{either_order('loa,length,vessel length', _MAX)}",
        "depth": f"water depth,depth alongside,berth depth,{DRAUGHT},"
        + either_order(f"{DRAUGHT},depth", f"{_MAX},limit,allowed,permissible"),
        "left": _FROM_METRE,
        "right": _TO_METRE,
        "cranes": f"{CRANES},no of cranes,num cranes,n cranes,crane count,"
        + either_order("cranes,qcs", f"{_MAX},available,sts"),
        "opens": "open,opening,opens at,open from,available from,next available,free from,from",
        "closes": "close,closing,closes at,open until,available until,until,to",
        "beam": f"outreach,{either_order('beam,width,breadth', _MAX)}",
        "air_draught": f"air draft,{either_order('air draught,air draft', _MAX)}",
        "deadweight": f"dwt,{either_order('dwt,deadweight', _MAX)}",
    },
    needs=("berth quay",),
    sheet_names="berths,berth list,quay,quays,quay layout,wharves",
    texts="berth quay cranes",
    moments="opens closes",
    several="berth",
)

QUAY_CRANES = Layout(
    "list of cranes",
    {
        "crane": "crane name,qc,crane id,name,id",
        "quay": _QUAY,
        "berths": f"berth,{BERTH},serves",
        "left": f"{_FROM_METRE},reach from,from",
        "right": f"{_TO_METRE},reach to,to",
    },
    needs=("crane",),
    sheet_names="cranes,quay cranes",
    texts="crane quay berths",
)

TIDE_WINDOWS = Layout(
    "list of tides",
    {
        "vessel": VESSEL,
        "from": _FROM,
        "to": _UNTIL,
        "draught": f"draft,{either_order(DRAUGHT, _MAX)}",
    },
    needs=("from", "to"),
    sheet_names="tides,tide table,tide tables,tide windows,tidal windows,tide heights,water levels",
    texts="vessel",
    moments="from to",
)

TIDE_HEIGHTS = Layout(
    "tide table",
    {
        "time": "date and time,datetime,timestamp,moment,when,date",
        "height": "tide height,tide,level,water level,tide level,prediction,predicted height",
        "depth": "water depth,channel depth,available depth",
        "kind": "type,hw lw,high low,event",
    },
    needs=("time", "height depth"),
    sheet_names=TIDE_WINDOWS.sheet_names,
    texts="kind",
    moments="time",
)

MAINTENANCE = Layout(
    "list of maintenance",
    {
        "crane": "cranes,qc,crane id,quay crane",
        "berth": f"berths,{BERTH}",
        "quay": _QUAY,
        "what": "crane or berth,berth or crane,crane berth,berth crane,resource,equipment,asset",
        "from": _FROM,
        "to": _UNTIL,
        "left": _FROM_METRE,
        "right": _TO_METRE,
    },
    needs=("crane berth quay what left", "from", "to"),
    sheet_names="maintenance,outages,closures,downtime,crane maintenance,berth closures",
    texts="crane berth quay what",
    moments="from to",
)

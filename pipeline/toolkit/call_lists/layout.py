"""The columns of a call list, and the sheets that several problems read beside it."""

from pipeline.toolkit.spreadsheets.headers import Layout
from pipeline.toolkit.spreadsheets.synonyms import (
    DISCHARGE,
    LIKELY,
    LOAD,
    MOVES,
    RESTOW,
    VESSEL_CODE,
    VESSEL_NAME,
    either_order,
)

_ARRIVAL = "arrival,eta,arrival time"
_EXPECTED = "estimated,est,expected,planned,scheduled,sched"
_BERTHING = "berthing,berth time,berthing time,alongside,all fast,berth start,docking"
_DEPARTURE = "departure,sailing,unberthing,undocking"
CRANES = "cranes,crane,qc,qcs,quay cranes,gangs,number of cranes"
BERTH = "berth name,berth id,berth code"
DRAUGHT = "draught,draft"


def _ends(column: str, names: str, *, after: bool) -> dict[str, str]:
    """Return the columns for both ends of a range. With ``after``, min and max may come last."""
    ends = {"low": ("low,lowest,least", "min"), "high": ("high,highest,most", "max")}
    return {
        f"{end}_{column}": either_order(names, f"{words},{short}" if after else words)
        + "".join(f",{short} {name}" for name in names.split(","))
        for end, (words, short) in ends.items()
    }


CALL_LIST = Layout(
    "call list",
    {
        "vessel": f"{VESSEL_NAME},vsl name,vessel voyage,ship voyage,vessel voy",
        "code": f"{VESSEL_CODE},call sign,mmsi,visit id",
        "voyage": "voy,voyage id,voyage code,voyage ref,rotation,visit,voyage in out,"
        + either_order("voyage,voy", "in,inbound,import,out,outbound,export"),
        "status": "call status,vessel status,state",
        "arrival": (
            "eta,arrives,arrive,arr,estimated arrival,estimated time of arrival,time of arrival,"
            "planned arrival,scheduled arrival,earliest start,window start,date of arrival,"
            f"eta pilot,eta port,eta roads,{either_order('arrival,eta', _EXPECTED)},date arrival"
        ),
        "earliest": f"{either_order(_ARRIVAL, 'earliest,low,early')},low",
        "likely": f"{either_order(_ARRIVAL, LIKELY)},{LIKELY}",
        "latest": f"{either_order(_ARRIVAL, 'latest,high,late')},high",
        "latest_start": (
            "latest berthing,latest berth,start by,berth by,must start by,start latest,last start,"
            "latest begin,start deadline,window end"
        ),
        "max_wait": "maximum wait,max waiting,maximum waiting",
        "berthing": f"etb,{_BERTHING},berth date,{either_order(_BERTHING, _EXPECTED)}",
        "due": (
            "etd,departure,departs,depart,dep,sailing,sails,ets,due,due departure,unberthing,"
            "undocking,"
            "time of departure,date of departure,estimated time of departure,"
            + either_order(f"{_DEPARTURE},etd", f"{_EXPECTED},requested,target,desired")
        ),
        "deadline": "latest departure,must sail by,sail by,must leave by,departure deadline",
        "actual_arrival": f"ata,arrived,actual time of arrival,{either_order(_ARRIVAL, 'actual')}",
        "actual_start": f"atb,berthed,{either_order(_BERTHING, 'actual')}",
        "actual_departure": "atd,ats,sailed,departed,actual time of departure,"
        + either_order(_DEPARTURE, "actual"),
        "moves": MOVES,
        "discharge": DISCHARGE,
        "load": LOAD,
        "restow": RESTOW,
        "moves_left": either_order("moves,lifts,containers", "left,remaining,to go,to do,open")
        + ",remaining,moves still to do,balance",
        "moves_done": either_order("moves,lifts,containers", "done,completed,made"),
        "handling": (
            "handling duration,service duration,service hours,service time,port stay,berth stay,"
            "stay,duration,time alongside,hours alongside,time at berth,berth hours,working hours,"
            "operation hours,operation duration,processing time,length of stay,"
            + either_order("handling,stay,duration,service hours,service time", _EXPECTED)
        ),
        "min_cranes": either_order(CRANES, "min,minimum,fewest"),
        "max_cranes": either_order(CRANES, "max,maximum,most"),
        "cranes": "gangs,number of cranes,no of cranes,num cranes,n cranes,crane count,qc,qcs,"
        + either_order("cranes,gangs", "required,needed,requested,planned,assigned,quay,sts"),
        "moves_per_hour": "moves hour,moves h,crane rate,crane productivity,gmph",
        **_ends("rate", "moves per hour,moves hour,crane rate,rate,gmph", after=True),
        **_ends("moves", "moves,lifts", after=True),
        # After a time, "min" is its unit.
        **_ends("handling", "handling,handling time,stay,service time", after=False),
        "length": (
            "loa,length,length overall,overall length,vessel length,ship length,vessel loa,"
            "ship loa,len"
        ),
        "draught": "draft,"
        + either_order(
            DRAUGHT,
            "max,maximum,vessel,ship,arrival,arr,departure,dep,sailing,in,out,fwd,fore,forward,aft",
        ),
        "beam": "breadth,width,vessel beam,ship beam,vessel width,ship width",
        "air_draught": "air draft",
        "deadweight": "dwt",
        "tidal": "tide,tide dependent,tide bound,needs tide,tide restricted,tidal restriction",
        "only_berths": (
            "only berth,allowed berths,possible berths,permitted berths,berths,required berth,"
            "fixed berth,compatible berths,allowed quays"
        ),
        "preferred": either_order("berth,position,quay", "preferred,home,desired,requested"),
        "importance": "",
        "berth": f"{BERTH},quay,{either_order('berth', 'assigned,actual,allocated,planned')}",
        "position": "metre mark,meter mark,quay position,berth position,actual position",
    },
    needs=("vessel", "arrival likely berthing actual_arrival actual_start"),
    fallbacks="berthing actual_arrival actual_start",
    sheet_names="calls,call list,vessels,ships",
    alone={
        "code": ("vessel", "vessel"),
        "likely": ("earliest", "arrival"),
        "latest": ("earliest latest_start", "latest_start"),
    },
    texts="vessel code voyage status cranes only_berths tidal preferred berth",
    moments=(
        "arrival earliest likely latest latest_start berthing due deadline "
        "actual_arrival actual_start actual_departure"
    ),
    several="code voyage status draught berth",
    summed="moves discharge load restow",
    example="vessel,ETA,ETD,LOA,moves,cranes",
)

CAPACITY = Layout(
    "table of crane capacity",
    {"from": "start", "until": "to,end", "cranes": "crane capacity,capacity,available"},
    needs=("from", "until", "cranes"),
    sheet_names="capacity,crane capacity",
    texts="cranes",
    moments="from until",
)

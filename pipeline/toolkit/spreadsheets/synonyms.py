"""Words for headers that the tables of several problems share."""

from itertools import product

VESSEL_NAME = "vessel name,ship name,vessel,ship,vsl,mv,name of vessel,name of ship,name"
VESSEL_CODE = (
    "call,vessel id,ship id,vessel code,ship code,vessel no,vessel number,ship no,id,call id,imo"
)
VESSEL = f"{VESSEL_NAME},{VESSEL_CODE}"
LIKELY = "mode,likely,most likely,expected,typical"
START = "starts,begin,begins,start at"
FINISH = "finishes,end,ends"


def either_order(nouns: str, qualifiers: str) -> str:
    pairs = list(product(nouns.split(","), qualifiers.split(",")))
    return ",".join([f"{a} {b}" for a, b in pairs] + [f"{b} {a}" for a, b in pairs])


def _of_moves(ways: str) -> str:
    """Return synonyms such as "discharge", "discharge moves" and "containers discharge"."""
    return f"{ways},{either_order('moves,containers,boxes,lifts,cntrs,units,qty,total', ways)}"


MOVES = (
    "total moves,moves,container moves,crane moves,number of moves,no of moves,move count,"
    "containers,boxes,lifts,call size,workload,volume,moves total,total lifts,total containers,"
    "container count,number of containers,num containers,num moves,mvs,"
    + either_order("moves", "est,estimated,planned,expected")
)
DISCHARGE = _of_moves(
    "discharge,disch,dis,dsch,discharges,discharging,to discharge,unload,unloading,to unload,"
    "import,imports,imp,inbound"
)
LOAD = _of_moves("load,loads,loading,to load,ld,export,exports,exp,outbound")
DISCHARGE += ",moves in,containers in,boxes in,lifts in"
LOAD += ",moves out,containers out,boxes out,lifts out"
RESTOW = _of_moves("restow,restows,restowage,shift,shifts,shifting,shiftings,shifters")

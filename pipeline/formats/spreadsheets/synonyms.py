"""Words for headers that the tables of several problems share."""

from itertools import product

VESSEL = "vessel name,ship,ship name,vsl,mv,call,vessel id,ship id,name,id"
LIKELY = "mode,likely,most likely,expected,typical"
START = "starts,begin,begins,start at"
FINISH = "finishes,end,ends"


def either_order(nouns: str, qualifiers: str) -> str:
    pairs = list(product(nouns.split(","), qualifiers.split(",")))
    return ",".join([f"{a} {b}" for a, b in pairs] + [f"{b} {a}" for a, b in pairs])

"""What the first release put into a run's identity, before solvers had revisions.

It hashed each solver's source and all of its parameters. Revision 1 of a solver stands for that
hash and those defaults, so a run has the same id now as then. Never change this table.
"""

from typing import Any

_ROBUST = {"together": False, "samples": 1024, "vns_share": 0.3}
_MILP = {"threads": 1, "strengthen": True}

# By problem and solver: the code hash, and the defaults.
FIRST_SOLVERS: dict[tuple[str, str], tuple[str, dict[str, Any]]] = {
    ("qcsp", "vns"): (
        "203df5f7b7d68a30",
        {"sweeps": 3, "turns": 5, "moves": 1, "proof": 8, "k_max": 4},
    ),
    ("qcsp", "vns-paper"): ("1d8f1447253d0f55", {"k_max": 10, "elite_size": 10}),
    ("qcsp", "vns-robust"): (
        "1a7b94b6dc37a918",
        _ROBUST | {"measure": "percentile", "percentile": 90},
    ),
    ("qcsp", "greedy"): ("10e753ce8fe84178", {}),
    ("qcsp", "milp"): ("40f6f960a65438de", _MILP),
    ("qcsp", "cpsat"): ("6f2c74519b1ab2a9", {"threads": 1}),
    ("tbap", "vns"): (
        "0c0b476e8566d23b",
        {"largest_shake": 3, "descent": 14, "first_cycle": 30, "heat": 1, "noise": 0.7}
        | {"weight_rise": 0.15, "berth_swaps": True},
    ),
    ("tbap", "vns-paper"): ("31445e9ea971272c", {"k_max": 10}),
    ("tbap", "vns-robust"): (
        "7f2e4d200c971406",
        _ROBUST | dict.fromkeys(("miss_price", "delay_price", "max_loss_percent")),
    ),
    ("tbap", "greedy"): ("364d1d5d8f5f28b2", {}),
    ("tbap", "milp"): ("66e9b8cabbd23332", _MILP),
    ("tbap", "cpsat"): ("c4193931cbe3e3da", {"threads": 1}),
}

_HASHES = ", ".join(f"'{code_hash}'" for code_hash, _ in FIRST_SOLVERS.values())
# For a row that has no revision. Any other code, such as a user's, is known by its hash alone.
REVISION_SQL = f"CASE WHEN code_hash IN ({_HASHES}) THEN '1' ELSE code_hash END"

"""Colours that readers with any common colour blindness tell apart (Okabe and Ito's set)."""

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555")
INK = "#1c2430"
FAINT_INK = "#5b6573"
GRID = "#e3e6ea"


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def tint(full: str, strength: float = 0.42) -> str:
    """A paler colour, on which dark text can be read."""
    channels = (round(255 - strength * (255 - channel)) for channel in bytes.fromhex(full[1:]))
    return "#" + bytes(channels).hex()

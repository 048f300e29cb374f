"""Colours that readers with any common colour blindness tell apart (Okabe and Ito's set)."""

COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#555555")
YELLOW = "#f0e442"  # Of the same set, and too pale for a line.
INK = "#1c2430"
FAINT_INK = "#5b6573"
GRID = "#e3e6ea"
_OUTLINE = "#4a5360"


def colour(number: int) -> str:
    return COLOURS[number % len(COLOURS)]


def tint(full: str, strength: float = 0.42) -> str:
    """Return a paler colour, on which dark text can be read."""
    channels = (round(255 - strength * (255 - channel)) for channel in bytes.fromhex(full[1:]))
    return "#" + bytes(channels).hex()


def bar_colours(full: str, strong: bool) -> tuple[str, str]:
    """Return the fill and the outline. Strong fills let the colour-blind match seven colours."""
    return (tint(full, 0.6), _OUTLINE) if strong else (tint(full), full)

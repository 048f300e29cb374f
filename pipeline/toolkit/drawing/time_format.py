"""How an instance's times are written: as they are, in hours, or as dates."""

import math
from dataclasses import dataclass
from datetime import datetime, timedelta

from pipeline.toolkit.drawing.scene import Axis, Tick

_HOURS_BETWEEN_TICKS = (1 / 12, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 168, 336, 672)
_MOST_TICKS = 14


@dataclass(frozen=True)
class TimeFormat:
    """Time t is shown as ``offset + t * scale``. With an origin, those are hours after it."""

    label: str = "Time"
    scale: float = 1
    offset: float = 0
    origin: datetime | None = None
    in_hours: bool = False

    def moment(self, time: float) -> str:
        if self.origin is None:
            return short_number(self.offset + time * self.scale)
        return f"{self._date(self.origin, time):%Y-%m-%d %H:%M}"

    def length(self, time: float) -> str:
        if not self.in_hours:
            return short_number(time * self.scale)
        hours, minutes = divmod(round(60 * time * self.scale), 60)
        return f"{hours} h {minutes} min".removesuffix(" 0 min").removeprefix("0 h ")

    def axis(self, end: float, start: float = 0, most: int = _MOST_TICKS) -> Axis:
        """Return an axis of time with no more than about ``most`` ticks."""
        if self.origin is None:
            low, high = (self.offset + time * self.scale for time in (start, end))
            shown = round_numbers(low, high, most)
            ticks = [Tick((value - self.offset) / self.scale, f"{value:.10g}") for value in shown]
            return Axis(self.label, start, end, ticks)
        first = self._date(self.origin, start)
        shift = (first - self._date(self.origin, 0)) / timedelta(hours=self.scale)  # Whole minutes.
        ticks = [Tick(shift + at, text) for at, text in self._date_ticks(first, end - shift, most)]
        year = self._date(self.origin, max(start, 0)).year
        return Axis(f"Local time ({year})", start, end, ticks)

    def _date(self, origin: datetime, time: float) -> datetime:
        return origin + timedelta(minutes=round(60 * (self.offset + time * self.scale)))

    def _date_ticks(self, first: datetime, end: float, most: int) -> list[Tick]:
        hours = end * self.scale
        apart = next(
            (step for step in _HOURS_BETWEEN_TICKS if hours / step <= most),
            24 * math.ceil(hours / 24 / most),
        )
        midnight = first.replace(hour=0, minute=0, second=0, microsecond=0)
        late = (first - midnight) / timedelta(hours=1)
        ticks: list[Tick] = []
        for count in range(math.ceil(late / apart - 1e-9), int((late + hours) / apart) + 1):
            date = midnight + timedelta(minutes=round(60 * count * apart))
            day = f"{date:%a} {date.day} {date:%b}"
            far_from_midnight = 24 - count * apart % 24 > 1.5 * apart
            new_day = date.hour == date.minute == 0 or (not ticks and far_from_midnight)
            label = day if apart >= 24 else f"{date:%H:%M}" + f"\n{day}" * new_day
            ticks.append(Tick((count * apart - late) / self.scale, label))
        return ticks


def round_numbers(low: float, high: float, most: int, finest: float = 0) -> list[float]:
    """Return up to about ``most`` multiples of 1, 2 or 5 times a power of ten, within a range."""
    rough = max((high - low) / most, finest, 1e-9)
    power = 10.0 ** math.floor(math.log10(rough))
    apart = next(power * factor for factor in (1, 2, 5, 10) if power * factor >= rough)
    return [count * apart for count in range(math.ceil(low / apart), math.floor(high / apart) + 1)]


def short_number(value: float) -> str:
    return f"{round(value, 2):.12g}" if abs(value) >= 1 else f"{value:.3g}"

"""Where each published vessel lies in the archive, and how it is corrected.

The corrections bring the files in line with the sets as their authors describe them. They need
that outside knowledge, so no reader of single files applies them.
"""

import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pipeline.model.errors import collecting_notices
from pipeline.problems.qcsp.formats.literature import read_brackets
from pipeline.problems.qcsp.formats.number_lists import ListReader

_COMMIT = "c1b0121c567d8d843f499f8d3298d7baba2aae29"
URL = f"https://raw.githubusercontent.com/cdfsun/bidQCSP/{_COMMIT}/test.zip"
SHA256 = "e3eddeb9b88ae8881361ce51162bab510c995dc2f99e4635db1ea732f4eadb4b"

SETS = {
    "kim-park": "Kim and Park (2004), as corrected by Bierwirth and Meisel (2009)",
    "meisel-bierwirth": "Meisel and Bierwirth (2011), sets A to G",
}
MEMBERS_ARE = "vessels"


@dataclass(frozen=True)
class PublishedVessel:
    set_name: str
    name: str
    member: str  # Its path in the archive.
    pairs_from: int = 1
    time_step: int = 1  # Times are multiplied by this.
    first_bays: tuple[int, ...] | None = None
    safety_margin: int = 1
    slip: tuple[str, str] = ("", "")  # A text and what replaces it, once blanks are removed.

    def instance_data(self, text: str) -> dict[str, Any]:
        source = ListReader("".join(text.split()).replace(*self.slip), self.member)
        with collecting_notices():  # The slips of these files are known, and not worth a notice.
            data = read_brackets(source, self.pairs_from)
        for task in data["tasks"]:
            task["duration"] *= self.time_step
        if self.first_bays:
            cranes = enumerate(self.first_bays, 1)
            data["cranes"] = [{"name": f"QC{k}", "bay": bay, "ready": 0} for k, bay in cranes]
        return {
            "problem": data["problem"],
            "name": self.name,
            "travel_time": data["travel_time"] * self.time_step,
            "safety_margin": self.safety_margin,
            "time_step": self.time_step,
            **{key: data[key] for key in ("cranes", "tasks", "precedence", "non_simultaneous")},
        }


def _packed(cranes: int, margin: int = 1) -> dict[str, Any]:
    """Return the correction that sets cranes as close as the margin allows, from bay 1 on."""
    bays = tuple(1 + (margin + 1) * k for k in range(cranes))
    return {"first_bays": bays, "safety_margin": margin}


# Removing the blanks already mends C-n100-02, where a line ends inside the 100 of [95,100].
_CORRECTIONS: dict[str, dict[str, Any]] = {
    "A-n15-01": {"slip": (",2,11]", ",2,1,1]")},
    "A-n25-01": _packed(2),
    "A-n25-10": {"slip": ("[2,3]", "")},
    **{f"k{number}": {"first_bays": (1, 9, 18, 27)} for number in range(63, 73)},
}


def members() -> Iterator[tuple[str, str]]:
    return ((vessel.set_name, vessel.name) for vessel in vessels())


def unpack(archive: Path) -> Iterator[tuple[str, dict[str, Any]]]:
    with zipfile.ZipFile(archive, metadata_encoding="gbk") as files:
        for vessel in vessels():
            yield vessel.set_name, vessel.instance_data(files.read(vessel.member).decode("ascii"))


def vessels() -> Iterator[PublishedVessel]:
    for vessel in (*_kim_park(), *_meisel_bierwirth()):
        yield replace(vessel, **_CORRECTIONS.get(vessel.name, {}))


def _kim_park() -> Iterator[PublishedVessel]:
    for group, cranes in enumerate((2, 2, 3, 3, 4, 4, 5, 5, 6)):
        tasks = 10 + 5 * group
        for number in range(13 + 10 * group, 23 + 10 * group):
            member = f"test/{tasks}-{tasks}-{cranes}/data-{number}.txt"
            yield PublishedVessel("kim-park", f"k{number}", member, 0 if group else 1, time_step=3)


def _meisel_bierwirth() -> Iterator[PublishedVessel]:
    for group, folder, changes in _groups():
        for number in range(1, 11):
            member = f"test/{folder}/data-{number}.txt"
            yield PublishedVessel("meisel-bierwirth", f"{group}-{number:02}", member, **changes)


def _groups() -> Iterator[tuple[str, str, dict[str, Any]]]:
    """Yield each group of ten vessels: its name, its folder and its cranes if not as filed."""
    standard = "50-15-4 - 副本"  # The suffix is Chinese for "copy".
    for tasks in range(10, 45, 5):
        yield f"A-n{tasks}", f"{tasks}-10-2", {}
    for tasks in range(45, 75, 5):
        yield f"B-n{tasks}", standard if tasks == 50 else f"{tasks}-15-4", {}
    for tasks in range(75, 105, 5):
        yield f"C-n{tasks}", f"{tasks}-20-6", {}
    for rate in ("0.2", "0.8"):
        for spread, suffix in (("cl1", "-1"), ("cl2", "-2"), ("uni", "")):
            yield f"D-f{rate}-{spread}", f"50-15-4-{rate}{suffix}", {}
    for density in ("0.80", "0.85", "0.90", "0.95"):
        yield f"E-d{density}", f"50-15-4-d-{density}", {}
    yield "E-d1.00", standard, {}
    for cranes in range(2, 7):
        yield f"F-q{cranes}", standard, _packed(cranes)
    for margin in range(5):
        yield f"G-s{margin}", standard, _packed(4, margin)

"""Made-up instances are labelled so wherever they are shown."""

import json
import re
from contextlib import suppress
from pathlib import Path

from pipeline.model.instance import Instance

SYNTHETIC = "synthetic instance"


def is_synthetic(instance: Instance) -> bool:
    return _says_synthetic(instance.note)


def synthetic_names(instances: Path) -> frozenset[str]:
    """Name the synthetic ones among stored instances, without validating hundreds of them."""
    names = set()
    for path in instances.glob("*.json"):
        with suppress(OSError, ValueError, KeyError):
            content = path.read_bytes()
            if b"synthetic" in content.lower():
                data = json.loads(content)
                if _says_synthetic(data.get("note")):
                    names.add(data["name"])
    return frozenset(names)


def _says_synthetic(note: str | None) -> bool:
    return bool(re.search(r"(?<!not )(?<!non-)\bsynthetic", note or "", re.IGNORECASE))

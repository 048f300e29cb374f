"""Made-up instances are labelled so wherever they are shown."""

import re

from pipeline.problems.base import Instance

SYNTHETIC = "synthetic instance"


def is_synthetic(instance: Instance) -> bool:
    return bool(re.search(r"(?<!not )(?<!non-)\bsynthetic", instance.note or "", re.IGNORECASE))

"""Row keys as 64-bit numbers, so that a million of them take 8 MB."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]
Mask = NDArray[np.bool_]


def keys_from(texts: Iterable[str]) -> Keys:
    return np.frombuffer(bytes.fromhex("".join(texts)), ">u8").astype(np.uint64)


def key_text(key: int | np.uint64) -> str:
    return f"{key:016x}"


def joined(arrays: Iterable[Keys]) -> Keys:
    return np.concatenate([np.empty(0, np.uint64), *arrays])


def among(keys: Keys, sorted_keys: Keys) -> Mask:
    if not len(sorted_keys):
        return np.zeros(len(keys), bool)
    return sorted_keys.take(sorted_keys.searchsorted(keys), mode="clip") == keys


def first_of_each(keys: Keys, failed: Mask) -> Mask:
    """Mark one row per key: the first that did not fail, or else the first."""
    order = np.lexsort((failed, keys))
    leads = np.ones(len(keys), bool)
    leads[1:] = keys[order[1:]] != keys[order[:-1]]
    chosen = np.zeros(len(keys), bool)
    chosen[order[leads]] = True
    return chosen

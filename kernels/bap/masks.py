"""Sets as the bits of a number that is not negative. Lower bits are cranes further left."""

from kernels.common.compile import inner


@inner
def size(mask: int) -> int:
    """Count the bits. The compiler turns this loop into one instruction."""
    count = 0
    while mask:
        mask &= mask - 1
        count += 1
    return count


@inner
def below_lowest(mask: int) -> int:
    """Return all bits below the mask's lowest, which for an empty mask is every bit."""
    return (mask & -mask) - 1


@inner
def up_to_highest(mask: int) -> int:
    """Return the mask's highest bit and all below it."""
    mask |= mask >> 1
    mask |= mask >> 2
    mask |= mask >> 4
    mask |= mask >> 8
    mask |= mask >> 16
    return mask | mask >> 32


@inner
def highest(mask: int) -> int:
    return mask & ~(up_to_highest(mask) >> 1)


@inner
def nearest(mask: int, number: int) -> int:
    """Return the bit of a mask, which is not empty, that lies nearest to that number's bit."""
    lower = mask & ((1 << number) - 1)
    upper = mask ^ lower
    if lower and upper:
        to_lower = number + 1 - size(up_to_highest(lower))
        to_upper = size(below_lowest(upper)) - number
        return highest(lower) if to_lower < to_upper else upper & -upper
    return highest(lower) if lower else upper & -upper

import pytest

from pipeline.toolkit.solving.exact.scaling import scaling_of


@pytest.mark.parametrize(
    ("numbers", "unit"), [([36, 123, 3], 3), ([17 / 15 * 7, 1], 1 / 15), ([0.1, 0.25, 0], 0.05)]
)
def test_the_unit_is_the_largest(numbers, unit):
    scaling = scaling_of(numbers, sum(numbers), 1e9)
    assert scaling.exact
    assert scaling.from_units(1) == pytest.approx(unit)

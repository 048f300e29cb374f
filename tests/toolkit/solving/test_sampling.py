from fractions import Fraction

import numpy as np
from scipy.stats import kstest, triang

from kernels.common.lanes import LANES
from pipeline.model.fuzzy.numbers import Triangle
from pipeline.toolkit.solving.sampling import Sampler

CORNERS = [(9, 10, 15), (0, 0, 4), (-2, 6, 6), (7, 7, 7)]
TRIANGLES = [Triangle(*map(Fraction, corners)) for corners in CORNERS]


def drawn(samples, seed=1, together=False):
    blocks = Sampler(TRIANGLES, together).blocks(samples, seed)
    return np.hstack([block[:, :count] for block, count in blocks])


def law(low, mode, high):
    return triang((mode - low) / (high - low), low, high - low)


def test_samples_are_triangular_and_independent():
    times = drawn(5000)
    assert times.shape == (4, 5000)
    for row, corners in zip(times, CORNERS[:3], strict=False):
        assert kstest(row, law(*corners).cdf).pvalue > 0.01
    assert (times[3] == 7).all()
    assert np.abs(np.corrcoef(times[:3]) - np.eye(3)).max() < 0.05


def test_together_all_times_lie_at_one_quantile():
    times = drawn(300, together=True)
    assert np.allclose(law(*CORNERS[0]).cdf(times[0]), law(*CORNERS[1]).cdf(times[1]))


def test_the_seed_decides_and_more_samples_extend_fewer():
    assert (drawn(300)[:, :200] == drawn(200)).all()
    assert (drawn(50, seed=2) != drawn(50)).any()


def test_each_block_of_a_search_has_one_sample_in_every_stratum():
    for block in Sampler(TRIANGLES).stratified(3, seed=1):
        strata = np.floor(law(*CORNERS[0]).cdf(block[0]) * LANES)
        assert sorted(strata) == list(range(LANES))

import random
from collections import Counter
from pathlib import Path

import pytest

from pipeline.experiments.dispatch.backlog import Backlog
from pipeline.experiments.dispatch.work import Fault, WorkItems
from tests.experiments.dispatch.work import Counting


def work(items, kind=None):
    return WorkItems(lambda: Counting(Path()), items, kind)


def items_of(batch):
    return [item for chunk in batch for item in chunk.items]


def test_one_item_of_each_kind_goes_first_and_alone():
    backlog = Backlog([work(range(50), "a"), work(range(50, 99), "a"), work(range(100, 150), "b")])
    assert [items_of(backlog.take(1, 2)) for _ in range(3)] == [[0], [100], [1]]


@pytest.mark.parametrize(("seconds", "size"), [(0.01, 100), (0.3, 3), (60, 1), (0, 2000)])
def test_a_batch_holds_about_a_second_of_work(seconds, size):
    backlog = Backlog([work(range(start, start + 30)) for start in range(0, 30_000, 30)])
    backlog.record_result(backlog.take(1, 2), [seconds], None)
    assert len(items_of(backlog.take(1, 2))) == size
    assert backlog.seconds_left() == pytest.approx(29_999 * seconds)


@pytest.mark.parametrize(("begun", "tries"), [(True, 3), (False, 12)])
def test_an_item_is_slow_to_be_blamed_for_a_runner_that_died_before_it_began(begun, tries):
    backlog, fault = Backlog([work([7])]), Fault("crashed", "", begun=begun)
    rows = [len(backlog.record_result(backlog.take(1, 1), [], fault)) for _ in range(tries)]
    assert rows == [0] * (tries - 1) + [1]


@pytest.mark.parametrize("seed", range(20))
def test_every_item_ends_once_and_only_those_that_crash_fail(seed):
    rng = random.Random(seed)
    crashing, deadly = set(rng.sample(range(200), 4)), set(rng.sample(range(200), 2))
    backlog = Backlog([work(range(start, start + 20), start % 3) for start in range(0, 200, 20)])
    in_flight, done, failed = [], Counter(), Counter()
    while backlog.unfinished:
        while backlog.waiting and len(in_flight) < 3:
            in_flight.append(backlog.take(1, 2))
        batch = in_flight.pop(rng.randrange(len(in_flight)))
        items = items_of(batch)[: rng.randint(1, 60)]
        if deadly.intersection(items):
            rows = backlog.record_killed_worker(batch)
        else:
            count = next((i for i, item in enumerate(items) if item in crashing), len(items))
            done.update(items[:count])
            fault = Fault("crashed", "") if count < len(items) else None
            rows = backlog.record_result(batch, [0.01] * count, fault)
        failed.update(row["seed"] for row in rows)
    assert done + failed == Counter(range(200))
    assert set(failed) == crashing | deadly
    assert not in_flight
    assert not backlog.waiting

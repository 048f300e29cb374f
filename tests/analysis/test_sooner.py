from tests.analysis.stores import row, store


def test_sooner(tmp_path, compared):
    def steps(*pairs):
        return [{"seconds": seconds, "iterations": 0, "objective": o} for seconds, o in pairs]

    slow = {"solver": "slow", "seconds": 10.0, "seconds_to_best": 4.0}
    rows = [
        *(row(objective=100, seed=seed, **slow) for seed in (1, 2, 3)),
        row(objective=90, seed=1, improvements=steps((0.01, 120), (0.1, 100), (0.9, 90))),
        row(objective=95, seed=2, improvements=steps((0.02, 95))),
        row(objective=None, seed=3),
    ]
    (found,) = compared(store(tmp_path, rows), "--sooner-than", "slow")
    assert (found["pairs"], found["reached"], found["seconds_to_reach"]) == (3, 2, 0.1)
    assert (found["sooner_than_its_run"], found["sooner_than_its_best"]) == (100, 40)

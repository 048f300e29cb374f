from tests.problems.tbap.weeks import small_week, solved


def test_greedy_serves_in_order_of_arrival_and_finishes_each_vessel_soonest():
    week = small_week([(1, 9, {(1, 1, 1, 1): 9, (2, 2): 5}), (0, 9, {(1, 1, 1): 1})])
    rows = solved(week, "greedy").plan.vessels
    assert [(row.start, row.profile) for row in rows] == [(3, 1), (0, 0)]

from hypothesis import assume, given
from hypothesis import strategies as st

from pipeline import api
from pipeline.planning.run import Case
from pipeline.terminal.replanning import continued
from tests.support.strategies import qcsp_instances


@given(qcsp_instances(), st.data())
def test_a_schedule_goes_on_validly_and_no_sooner(instance, data):
    cranes = tuple(crane.model_copy(update={"ready": 0}) for crane in instance.cranes)
    vessel = Case(instance.model_copy(update={"cranes": cranes})).ranked
    earlier = api.solve(vessel, solver="greedy").plan
    assume(earlier)
    tasks = (
        t.model_copy(update={"duration": t.duration + data.draw(st.integers(0, 3))})
        for t in vessel.tasks
    )
    slower = vessel.model_copy(update={"tasks": tuple(tasks)})
    now, left = data.draw(st.integers(0, 20)), data.draw(st.none() | st.integers(0, 20))
    plan = continued(slower, earlier, earlier, now, left)
    assert api.check(slower, plan).violations == ()
    assert all(new.start >= old.start for old, new in zip(earlier.tasks, plan.tasks, strict=True))
    ahead = sum(min(max(0, row.finish - now), row.finish - row.start) for row in plan.tasks)
    assert ahead >= min(left or 0, sum(task.duration for task in slower.tasks)) - 1e-4

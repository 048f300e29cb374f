from datetime import datetime

from pipeline.catalogue.find import find_instance
from pipeline.model.dates import moment


def test_far_steps_have_dates_only_where_there_is_no_horizon():
    clock = {"starts_at": datetime(2027, 1, 18), "step_hours": 1}
    names = "demo/quiet-week", "example-quay/week"
    tactical, real = (find_instance(name).model_copy(update=clock) for name in names)
    assert moment(tactical, 40_000) == moment(real, 40_000) == "2031-08-11 16:00"
    assert (moment(tactical, 40_001), moment(real, 40_001)) == ("step 40001", "2031-08-11 17:00")
    assert moment(real, 1e12) == "step 1e+12"

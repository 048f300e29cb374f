"""Any bytes give an instance or our own error, and writing then reading changes nothing."""

import io
import zipfile
from contextlib import suppress

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from pipeline.catalogue.generators import generate
from pipeline.files.instances import read_any, write_instance
from pipeline.files.plans import PlanFile, write_plan
from pipeline.model.errors import InputError
from pipeline.problems.qcsp.instance import QcspInstance
from pipeline.problems.qcsp.plan import QcspPlan
from pipeline.toolkit.documents.json_or_yaml import json_text
from pipeline.toolkit.documents.read_options import ReadOptions
from pipeline.toolkit.documents.yaml_text import parse_yaml
from tests.support.plans import read_plan
from tests.support.samples import CALLS, QUAY, WORK, YAML, workbook
from tests.support.strategies import qcsp_instances, tbap_instances

OPTIONS = ReadOptions(cranes=2, **QUAY)
TEXTS = {
    "a.csv": WORK,
    "b.csv": CALLS,
    "c.yaml": YAML,
    "d.json": json_text(parse_yaml(YAML, "")),
    "e.csv": "vessel,berth,profile,start,finish,cranes\nAurora,B1,2,2027-01-18 06:00,10,4 4\n",
}
BOOK = workbook(calls=[line.split(",") for line in CALLS.splitlines()])
SCRAPS = [*"\"',;:\n\t[]{}<>&*!-+.0e²", "1e999", "9" * 30, "\\ud800", "null", "\x00", "٣", "\x85"]
NAMES = st.text(st.characters(exclude_categories=["Cc", "Cs"]), min_size=1, max_size=8).filter(
    lambda name: name.strip() and name.isprintable()
)
AWKWARD = ["=1+1", "'=1", "007", "7", "NO", "Málaga|東京", "1e3", "null", "-", 'a,"b";c', " x "]

pytestmark = pytest.mark.filterwarnings("ignore::pipeline.api.InputWarning")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("properties")


@st.composite
def damaged(draw, content):
    for _ in range(draw(st.integers(1, 3))):
        at, cut = draw(st.integers(0, len(content))), draw(st.integers(0, 4))
        scrap = draw(st.sampled_from(SCRAPS).map(str.encode) | st.binary(max_size=3))
        content = content[:at] + scrap + content[at + cut :]
    return content


@st.composite
def damaged_inside(draw, content):
    out = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(out, "w") as new:
        for name in old.namelist():
            new.writestr(
                name, draw(damaged(old.read(name))) if "sheet1" in name else old.read(name)
            )
    return out.getvalue()


@pytest.mark.parametrize("name", [*TEXTS, "f.xlsx"])
@settings(max_examples=120)
@given(data=st.data())
def test_any_bytes_are_read_or_refused(folder, name, data):
    broken = (
        damaged(TEXTS[name].encode()) if name in TEXTS else damaged(BOOK) | damaged_inside(BOOK)
    )
    (folder / name).write_bytes(data.draw(broken | st.binary()))
    (folder / "week.csv").write_text(CALLS)
    with suppress(InputError):
        assert read_any(folder / name, OPTIONS).to_data()["problem"] in ("qcsp", "tbap", "bap")
    with suppress(InputError):
        assert read_plan(folder / name, read_any(folder / "week.csv", OPTIONS)).problem == "tbap"


@pytest.mark.parametrize("suffix", [".json", ".yaml"])
@given(qcsp_instances() | tbap_instances(), NAMES | st.sampled_from(AWKWARD))
def test_instances_survive(folder, suffix, instance, name):
    instance = instance.model_copy(update={"name": name})
    write_instance(instance, folder / f"instance{suffix}")
    assert read_any(folder / f"instance{suffix}") == instance


@pytest.mark.parametrize("suffix", [".json", ".yaml", ".csv", ".xlsx"])
@given(names=st.lists(NAMES, min_size=1, max_size=4, unique=True))
@example(names=AWKWARD)
def test_plans_survive(folder, suffix, names):
    tasks = [{"name": name, "bay": 1, "duration": 1.125} for name in names]
    cranes = [{"name": names[0], "bay": 1}]
    vessel = QcspInstance(travel_time=1, safety_margin=1, cranes=cranes, tasks=tasks)
    rows = [
        {"task": name, "crane": names[0], "bay": 1, "start": 2 * n, "finish": 2 * n + 1.125}
        for n, name in enumerate(names)
    ]
    plan = QcspPlan(objective=rows[-1]["finish"], tasks=rows)
    extra = {"scenario": "S-V", "instance": "12", "seed": 3, "params": {"k": [1, 2]}}
    write_plan(plan, vessel, folder / f"plan{suffix}", extra)
    assert read_plan(folder / f"plan{suffix}", vessel) == plan
    assert PlanFile(folder / f"plan{suffix}").facts == extra


@pytest.mark.parametrize("suffix", [".json", ".yaml", ".xlsx"])
@pytest.mark.parametrize("dated", [True, False])
def test_terminals_survive(folder, suffix, dated):
    terminal = generate("terminal", {"vessels": 3, "tasks": 6})
    changes = {"starts_at": None, "crane_capacity": (4,) * (terminal.horizon - 1) + (2,)}
    terminal = terminal if dated else terminal.model_copy(update=changes)
    write_instance(terminal, folder / f"terminal{suffix}")
    assert read_any(folder / f"terminal{suffix}") == terminal

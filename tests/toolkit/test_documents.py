import json

import pytest

from pipeline.model.errors import InputError, NotAnInstance
from pipeline.toolkit.documents import limits
from pipeline.toolkit.documents.disk import write_atomically
from tests.support.samples import WORK, YAML, workbook


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_yaml_names_stay_as_typed_in_a_file_of_any_name(read, encoding):
    vessel = read(YAML.encode(encoding), "vessel.dat")
    assert (vessel.name, vessel.cranes[0].name) == ("vessel", "NO")
    assert [(task.name, task.bay) for task in vessel.tasks] == [("007", 8), ("1.10", 10)]
    assert vessel.tasks[0].duration == 10


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("1e1", "-3", r'v.yaml: tasks\[0\].duration \("007"\): is -3, but cannot be negative'),
        ("1e1", ".nan", "duration.*finite"),
        ("low: 1", "low: 2.5", r"tasks\[1\].duration.*low 2.5 is above mode 2"),
        ("precedence", "precedance", 'Did you mean "precedence"'),
        ("[[007, 1.10]]", "[[007, 1.10], [1.10, 007]]", "cycle"),
        ("[[007, 1.10]]", "[[007, X]]", 'unknown task "X"'),
        ("safety_margin", "travel_time", 'line 3: the key "travel_time" is repeated'),
        ("time: 1", "time: !!python/name:len ''", "tag .* is not allowed"),
        ("problem: qcsp", "", "problem: is missing"),
    ],
)
def test_a_fault_is_named_and_is_not_skipped(read, old, new, message):
    with pytest.raises(InputError, match=message) as caught:
        read(YAML.replace(old, new), "v.yaml")
    assert not isinstance(caught.value, NotAnInstance)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ('{"problem": "qcsp", "problem": "tbap"}', '"problem" is repeated'),
        ('{"problem": "qcsp",}', "line 1.*comma"),
        ('{"problem": "qcsp", ', "cut off"),
        ('// mine\n{"problem": "qcsp"}', "no comments"),
        ("", "is empty"),
    ],
)
def test_broken_json(read, text, message):
    with pytest.raises(InputError, match=message) as caught:
        read(text, "v.json")
    assert not isinstance(caught.value, NotAnInstance)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("README.md", WORK),
        ("notes.txt", "Weeks that we planned, by hand.\n"),
        ("reference.csv", "instance,tasks,bays,cranes,best_known\nk,10,10,2,5\n"),
        ("plan.csv", "task,crane,bay,start,finish\n1,QC1,1,0,12\n"),
        ("plan.json", '{"problem": "qcsp", "tasks": [{"task": "1", "crane": "A", "start": 0}]}'),
        ("workflow.yaml", "instances: [a.json]\nseeds: 3\n"),
        ("picture.bin", b"\x89PNG\x00\x00\x01\xff"),
    ],
)
def test_other_files_are_no_instances(read, name, content):
    with pytest.raises(NotAnInstance):
        read(content, name)


def _alias_bomb():
    levels = [f"a{n}: &a{n} [{', '.join([f'*a{n - 1}'] * 9)}]" for n in range(1, 12)]
    return "\n".join(["problem: qcsp", "a0: &a0 [x, x]", *levels])


BEYOND_LIMITS = {
    "size.json": lambda: " " * (limits.MAX_FILE_BYTES + 1),
    "deep.json": lambda: '{"a": ' + "[" * 100_000,
    "nested.json": lambda: '{"a": ' + "[" * 50 + "]" * 50 + "}",
    "deep.yaml": lambda: "tasks: " + "[" * 100_000,
    "aliases.yaml": _alias_bomb,
    "tasks.json": lambda: json.dumps({"problem": "qcsp", "cranes": [], "tasks": [{}] * 100_000}),
    "tasks.csv": lambda: "task,bay,duration\n" + "a,1,1\n" * 30_000,
    "wide.xlsx": lambda: workbook(tasks=[{"XFD": 1}]),
}


@pytest.mark.parametrize("name", BEYOND_LIMITS)
def test_beyond_a_limit(read, name):
    with pytest.raises(InputError, match="limit"):
        read(BEYOND_LIMITS[name](), name, cranes=1)


def test_a_large_file_is_judged_whole_when_its_beginning_is_sound(read):
    tasks = [{"name": str(n), "bay": 1, "duration": 1} for n in range(11_000)]
    data = read(YAML, "v.yaml").to_data() | {"tasks": tasks}
    data["precedence"] = [[str(n + 1), str(n)] for n in range(10_999)]
    assert len(read(json.dumps(data), "v.json").tasks) == 11_000
    tasks[-1]["bay"] = "x"
    with pytest.raises(InputError, match=r"tasks\[10999\].bay"):
        read(json.dumps(data), "v.json")


def test_a_pasted_no_break_space_is_named(read):
    with pytest.raises(InputError, match="Line 1 holds a no-break space"):
        read("problem:\xa0qcsp\ntravel_time: 1\n", "vessel.yaml")


@pytest.mark.parametrize("name", ["taken/plan.csv", "taken/deeper/plan.csv"])
def test_a_file_in_place_of_the_folder_is_named(tmp_path, name):
    (tmp_path / "taken").write_text("kept")
    with pytest.raises(InputError, match="a file has the name of its folder"):
        write_atomically(tmp_path / name, "plan")
    assert (tmp_path / "taken").read_text() == "kept"

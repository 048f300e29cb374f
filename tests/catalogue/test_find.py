import json
import shutil

import pytest
from click.testing import CliRunner

from pipeline.catalogue.find import find_instance, find_instances
from pipeline.catalogue.sets import instance_sets
from pipeline.cli import cli
from pipeline.model.errors import InputError, InputWarning

VESSEL = {
    "problem": "qcsp",
    "travel_time": 1,
    "safety_margin": 1,
    "cranes": [{"name": "QC1", "bay": 1}],
    "tasks": [{"name": "1", "bay": 1, "duration": 12}],
}


@pytest.fixture
def folder(tmp_path):
    folder = tmp_path / "week [12]"
    folder.mkdir()
    for name in ("v10", "v9", ".hidden"):
        (folder / f"{name}.json").write_text(json.dumps(VESSEL))
    return folder


def names(*specs, **more):
    return [instance.name for instance in find_instances(specs, **more)]


def test_files_come_in_natural_order_and_once(folder):
    assert names(folder, folder / "v9.json") == ["v9", "v10"]
    assert names("v1*", "**/*.json", base=folder) == ["v10", "v9"]


def test_a_folder_skips_other_files_with_a_notice(folder):
    (folder / "README.md").write_text("Our vessels")
    (folder / "values.csv").write_text("instance,best_known\nv9,12\n")
    (folder / "plan.json").write_text('{"problem": "qcsp", "objective": 12, "tasks": []}')
    (folder / "old").mkdir()
    with pytest.warns(InputWarning, match="README.md, old/, plan.json, values.csv"):
        assert names(folder) == ["v9", "v10"]
    with pytest.raises(InputError, match="is a plan"):
        names(folder / "plan.json")


def test_one_error_lists_every_bad_input(folder):
    (folder / "cut.json").write_text(json.dumps(VESSEL)[:40])
    (folder / "slow.json").write_text(json.dumps(VESSEL | {"travel_time": -1}))
    with pytest.raises(InputError, match=r"(?s)3 inputs.*cut\.json.*slow\.json.*absent\.json"):
        names(folder, "absent.json")


def test_sets_members_and_globs_within_them():
    assert len(names("synthetic-small")) == 20
    assert names("synthetic-small/rail-*") == ["rail-1", "rail-2"]
    assert find_instance("synthetic-weeks/v08-b3-p6").problem == "tbap"


def test_a_folder_wins_over_a_set_of_its_name(folder):
    shutil.move(folder, folder.with_name("synthetic-small"))
    assert names("synthetic-small", base=folder.parent) == ["v9", "v10"]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("kim-park/k13", "pipeline instances fetch"),
        ("kimpark", 'Did you mean "kim-park"'),
        ("synthetic-small/rail1", 'Did you mean "rail-1"'),
        ("synthetic-small", "holds 20 instances"),
        ("*.txt", "no file matches"),
        (".", "holds no instance file"),
        ("", "is empty"),
        ("x" * 5000, "cannot be read|no such"),
    ],
    ids=range(8),
)
def test_what_names_no_one_instance(tmp_path, spec, message):
    with pytest.raises(InputError, match=message):
        find_instance(spec, base=tmp_path)


def test_every_bundled_instance_says_that_it_is_synthetic():
    instances = find_instances(name for name, own in instance_sets().items() if not own.published)
    assert all("synthetic" in instance.note.lower() for instance in instances)


def test_listing():
    def listed(*specs):
        arguments = ["instances", "list", *specs, "--format", "json"]
        return json.loads(CliRunner().invoke(cli, arguments).stdout)

    status = {row["set"]: (row["instances"], row["status"]) for row in listed()}
    assert status["synthetic-weeks"] == (14, "bundled")
    assert status["kim-park"] == (90, "not installed")
    (row,) = listed("synthetic-small/rail-1")
    assert (row["cranes"], row["best_known"]) == (3, 661)

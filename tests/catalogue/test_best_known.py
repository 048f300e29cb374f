import csv

import pytest

from pipeline.catalogue.best_known import BestKnown, bundled_rows
from pipeline.catalogue.find import find_instance, find_instances
from pipeline.catalogue.sets import instance_sets, published_folders
from pipeline.model.errors import InputError, InputWarning
from pipeline.model.fuzzy.scenarios import SCENARIOS
from pipeline.model.fuzzy.treatment import Treatment

CRISP = Treatment()


@pytest.fixture(scope="module")
def vessel():
    return find_instance("synthetic-small/rail-1")


def own_table(tmp_path, text, *instances):
    (tmp_path / "own.csv").write_text(text)
    return BestKnown.load([tmp_path / "own.csv"], instances)


def test_every_hash_of_a_bundled_instance_is_current():
    sets = instance_sets()
    rows = [row for row in bundled_rows() if not sets[row["set"]].published]
    instances = {i.name: i for i in find_instances({row["set"] for row in rows})}
    assert len(rows) >= 58
    for row in rows:
        treatment = Treatment(SCENARIOS[row["scenario"]], row["ranking"], row["rounding"])
        assert instances[row["instance"]].ranked(treatment).canonical_hash() == row["hash"]


def test_every_published_file_has_a_hash_to_be_verified_by():
    known = {(row["set"], row["instance"]) for row in bundled_rows()}
    files = {(each.name, file.split(".")[0]) for each in published_folders() for file in each.files}
    assert len(files & known) == 62


def test_every_published_vessel_has_its_value_or_a_better_one(benchmark_data):
    table, folder = BestKnown.load(), benchmark_data / "qcsp"
    for row in csv.DictReader((folder / "reference.csv").read_text("utf-8").splitlines()):
        vessel = find_instance(folder / "classic" / f"{row['instance']}.json")
        assert table.value(vessel.ranked(CRISP)) <= float(row["best_known"])
    k13 = find_instance(folder / "classic" / "k13.json")
    assert table.value(k13.ranked(Treatment(SCENARIOS["S-III"], rounding="down"))) == 423
    assert table.value(k13.ranked(Treatment(SCENARIOS["S-III"]))) is None


def test_content_counts_and_the_name_does_not(vessel):
    table = BestKnown.load()
    assert table.value(vessel.model_copy(update={"name": "zero-1"}).ranked(CRISP)) == 661
    assert table.value(vessel.model_copy(update={"travel_time": 9}).ranked(CRISP)) is None


def test_own_rows_by_name_or_hash(tmp_path, vessel):
    slow = vessel.ranked(Treatment(SCENARIOS["S-V"], "yager3", "up"))
    quick = vessel.ranked(Treatment(SCENARIOS["S-III"]))
    text = (
        "Instance;Scenario;Ranking;Rounding;Hash;Best known\n"
        f"rail-1;S-V;yager3;up;;750\nabsent;;;;;1\nrail-1;S-IV;;;;\n;;;;{quick.canonical_hash()};630,25\n"
    )
    table = own_table(tmp_path, text, vessel)
    assert (table.value(slow), table.value(quick)) == (750, 630.25)


def test_the_better_value_holds_for_either_problem(tmp_path, vessel):
    week = find_instance("synthetic-weeks/v08-b3-p6")
    text = "instance,best_known\nrail-1,600\nrail-1,700\nv08-b3-p6,5\nv08-b3-p6,600000\n"
    table = own_table(tmp_path, text, vessel, week)
    assert [table.value(each.ranked(CRISP)) for each in (vessel, week)] == [600, 600000]


def test_a_table_that_matches_nothing_gets_a_notice(tmp_path, vessel):
    with pytest.warns(InputWarning, match="no best-known value for any"):
        own_table(tmp_path, "instance,best_known\nother,5\n", vessel)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("instance,weight\nrail-1,5", "needs the columns"),
        ("", "needs the columns"),
        ("instance,best_known\nrail-1,soon", "row 2: best_known"),
        ("hash,best_known\nabc,5", "row 2: hash"),
        ("instance,scenario,best_known\nrail-1,S-I,5", "row 2: scenario S-I does not apply"),
        ("instance,scenario,best_known\nrail-1,storm,5", "row 2: unknown scenario"),
    ],
)
def test_bad_tables(tmp_path, vessel, text, message):
    with pytest.raises(InputError, match=message):
        own_table(tmp_path, text, vessel)


def test_names_as_a_spreadsheet_leaves_them(tmp_path, vessel):
    bond = vessel.model_copy(update={"name": "007"})
    quick = bond.ranked(Treatment(SCENARIOS["S-III"], "yager1", "up"))
    header = "instance,scenario,rounding,best_known\n"
    assert own_table(tmp_path, header + "7,s-iii,Up,5\n", bond).value(quick) == 5
    both = header + "7,S-III,up,5\n007,S-III,up,6\n"
    assert own_table(tmp_path, both, bond).value(quick) == 6

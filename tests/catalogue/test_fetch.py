"""Made-up sets take the place of the real ones, and come from a server on loopback."""

import hashlib
import io
import json
import shutil
import zipfile
from types import SimpleNamespace

import pytest
from click.testing import CliRunner

from pipeline.catalogue import fetch
from pipeline.catalogue.find import find_instance
from pipeline.cli import cli
from pipeline.model.errors import InputError, PipelineError
from pipeline.model.fuzzy.treatment import Treatment
from pipeline.problems.bap import published_folders
from pipeline.problems.qcsp import published
from pipeline.problems.qcsp.published import PublishedVessel
from pipeline.toolkit.parts.published_folder import PublishedFolder

VESSELS = [
    PublishedVessel("kim-park", "k1", "test/a.txt", pairs_from=0, time_step=3),
    PublishedVessel("meisel-bierwirth", "G-1", "test/a.txt", 0, first_bays=(1, 4), safety_margin=2),
]
WEEKS = {"w1": "2\n1\n0 3\n0\n5\n6\n50\n90 90\n", "w2": "2\n1\n0 4\n0\n7\n6\n50\n90 90\n"}
CRANE_SETS = {"kim-park", "meisel-bierwirth"}


@pytest.fixture
def made_up(monkeypatch, server, served, read):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w") as files:
        files.writestr("test/a.txt", "[3,4,1,0,1,1,1] [5,6,7] [1,1,4] [0] [2] [0,1]")
    archive = content.getvalue()
    served.update({"/good": archive, "/corrupt": archive[::-1], "/cut": archive[:50]})
    served.update({f"/weeks/{name}": text.encode() for name, text in WEEKS.items()})
    monkeypatch.setattr(published, "SHA256", hashlib.sha256(archive).hexdigest())
    monkeypatch.setattr(published, "vessels", lambda: VESSELS)
    monkeypatch.setattr(published, "URL", f"{server}/good")
    folder = PublishedFolder("tiny", "Nobody (2027)", f"{server}/weeks", tuple(WEEKS), "weeks")
    monkeypatch.setattr(published_folders, "FOLDERS", (folder,))
    hashes = {n: read(text, "x").ranked(Treatment()).canonical_hash() for n, text in WEEKS.items()}
    rows = [
        {"set": "tiny", "scenario": "crisp", "instance": n, "hash": h} for n, h in hashes.items()
    ]
    monkeypatch.setattr(fetch, "bundled_rows", lambda: rows)


def run(*arguments):
    """With errors turned into a status and a message, as the program does."""
    result = CliRunner().invoke(cli, ["instances", "fetch", *map(str, arguments)])
    error = result.exception
    assert error is None or isinstance(error, PipelineError)
    return SimpleNamespace(
        exit_code=2 if isinstance(error, InputError) else result.exit_code,
        stdout=result.stdout,
        stderr=result.stderr + str(error or ""),
    )


def installed(cache):
    return {path.name for path in cache.glob("*") if path.is_dir()}


def test_downloads_are_installed_with_corrections_and_credit(made_up):
    assert "tiny is by Nobody (2027)" in run().stderr
    scaled, moved = find_instance("kim-park/k1"), find_instance("meisel-bierwirth/G-*")
    assert [task.duration for task in scaled.tasks] == [15, 18, 21]
    assert (scaled.travel_time, scaled.precedence) == (3, (("1", "2"),))
    assert ([crane.bay for crane in moved.cranes], moved.safety_margin) == ([1, 4], 2)
    week = find_instance("tiny/w2")
    assert (week.name, week.note, week.vessels[1].arrival) == ("w2", "By Nobody (2027).", 4)
    assert run().stdout.count("Already installed") == 2


@pytest.mark.parametrize(
    ("path", "cause"), [("corrupt", "SHA-256"), ("cut", "cannot download"), ("gone", "404")]
)
def test_a_bad_archive_leaves_nothing_and_costs_no_other_set(
    made_up, server, cache, tmp_path, monkeypatch, path, cause
):
    (scratch := tmp_path / "scratch").mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(scratch))
    monkeypatch.setattr(published, "URL", f"{server}/{path}")
    result = run()
    assert (result.exit_code, installed(cache), list(scratch.iterdir())) == (1, {"tiny"}, [])
    assert cause in result.stderr
    assert "--archive" in result.stderr


@pytest.mark.parametrize(
    ("body", "cause"),
    [
        (b"", "404"),
        (b"<html>", "w2: is in no format"),
        (WEEKS["w1"].encode(), "its numbers are not"),
    ],
)
def test_one_bad_file_costs_its_whole_set_and_no_other(made_up, served, cache, body, cause):
    served["/weeks/w2"] = body
    result = run()
    assert (result.exit_code, installed(cache)) == (1, CRANE_SETS)
    assert cause in result.stderr


def test_sets_and_mirrors_can_be_named(made_up, server, cache):
    assert (run("tyni").exit_code, run("demo").exit_code, installed(cache)) == (2, 2, set())
    assert (run("--url", f"{server}/good").exit_code, installed(cache)) == (0, CRANE_SETS)
    assert run("tiny", "--url", f"{server}/elsewhere").exit_code == 1
    assert (run("tiny").exit_code, installed(cache)) == (0, {"tiny", *CRANE_SETS})


@pytest.mark.parametrize("zipped", [False, True])
def test_a_local_copy_is_known_by_its_numbers(made_up, write, cache, tmp_path, zipped):
    write("clone/a/w1", WEEKS["w2"])
    write("clone/b/w1.txt", WEEKS["w1"].replace("\n", " \r\n"))
    write("clone/b/w2", WEEKS["w2"])
    copy = shutil.make_archive("clone", "zip", tmp_path, "clone") if zipped else "clone"
    assert (run("--from", copy).exit_code, installed(cache)) == (0, {"tiny"})
    assert find_instance("tiny/w1").vessels[1].arrival == 3


@pytest.mark.parametrize(
    ("file", "source", "cause"),
    [("w1", "copy", "lacks w2"), ("other", "copy", "holds no file of"), ("w1", "copy/w1", "zip")],
)
def test_a_local_copy_that_will_not_do(made_up, write, cache, file, source, cause):
    write(f"copy/{file}", WEEKS["w1"])
    result = run("--from", source)
    assert (result.exit_code, installed(cache)) == (2, set())
    assert cause in result.stderr


@pytest.mark.parametrize("option", ["--archive", "--from"])
def test_installing_again_mends_a_set_and_a_wrong_file_does_no_harm(
    made_up, served, cache, tmp_path, option
):
    (path := tmp_path / "test.zip").write_bytes(served["/good"])
    (source,) = fetch.sources(["kim-park"])
    run(option, path)
    (cache / "kim-park" / "k1.json").unlink()
    assert not fetch.is_installed(source)
    run(option, path)
    path.write_bytes(served["/good"] + b"!")
    refused = run("--archive", path)
    assert (refused.exit_code, "SHA-256" in refused.stderr) == (2, True)
    assert fetch.is_installed(source)


def test_the_real_files_give_the_published_sets(benchmark_data, cache):
    def contents(paths):
        return {path.name: json.loads(path.read_bytes()) for path in paths}

    run("--archive", benchmark_data / "qcsp/archive/test.zip")
    assert contents(cache.glob("*/*.json")) == contents(benchmark_data.glob("qcsp/classic/*.json"))
    run("--from", benchmark_data / "bap")
    sizes = {name: len(list((cache / name).iterdir())) for name in installed(cache)}
    weeks = {"cordeau": 30, "kramer": 20, "barcelona": 12}
    assert sizes == {"kim-park": 90, "meisel-bierwirth": 400, **weeks}

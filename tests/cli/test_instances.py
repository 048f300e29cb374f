import json
import shlex
from pathlib import Path

import jsonschema
import pytest
from click.testing import CliRunner

from pipeline.catalogue.generators import generate
from pipeline.cli import cli
from pipeline.model.errors import InputError
from pipeline.toolkit.documents.json_or_yaml import read_document
from tests.support.commands import ROOT


def run(*words):
    return CliRunner().invoke(cli, words, catch_exceptions=False).stdout


def test_each_template_is_read_with_the_options_that_it_prints(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    problems = []
    for line in run("instances", "template").splitlines():
        words = shlex.split(line.split("with: ")[1].removesuffix(" --out results"))[2:]
        problems.append(json.loads(run("instances", "convert", *words))["problem"])
    assert problems == ["qcsp", "qcsp", "tbap", "tbap", "bap", "terminal", "quay-terminal"]


def test_users_files_are_not_overwritten(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run("instances", "template", "work-list", "--out", "mine.json")
    before = Path("mine.json").read_text()
    with pytest.raises(InputError, match="--force"):
        run("instances", "template", "call-list", "--out", "mine.json")
    with pytest.raises(InputError, match="being read"):
        run("instances", "convert", "mine.json", "--out", "mine.json")
    assert Path("mine.json").read_text() == before


@pytest.mark.parametrize(
    ("kind", "data"),
    [
        *(("instance", generate(kind, {}).to_data()) for kind in ("qcsp", "tbap", "terminal")),
        ("workflow", read_document(ROOT / "workflows/demo.yaml")),
        ("cluster", read_document(ROOT / "cluster.yaml")),
    ],
)
def test_schemas_take_our_files_and_refuse_a_misspelt_key(kind, data):
    schema = json.loads(run("schema", kind))
    jsonschema.validate(data, schema)
    assert not jsonschema.Draft202012Validator(schema).is_valid(data | {"nmae": "x"})


def test_completion():
    assert "_PIPELINE_COMPLETE=zsh_complete" in run("completion", "zsh")
    typed = {"_PIPELINE_COMPLETE": "bash_complete", "COMP_WORDS": "pipeline sw", "COMP_CWORD": "1"}
    assert "sweep" in CliRunner().invoke(cli, env=typed, prog_name="pipeline").stdout

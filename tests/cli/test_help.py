import subprocess
import sys

import click
import pytest

from pipeline.cli import cli
from tests.support.commands import environment


def commands(group=cli, path=()):
    yield path, group
    if isinstance(group, click.Group):
        context = click.Context(group)
        for name in group.list_commands(context):
            yield from commands(group.get_command(context, name), (*path, name))


@pytest.mark.parametrize(("path", "command"), list(commands()), ids=str)
def test_every_command_has_an_example(path, command):
    text = " ".join(command.get_help(click.Context(command)).split())
    assert "Example" in text
    assert " ".join(("pipeline", *path)) in text


def test_help_imports_no_heavy_library():
    arguments = [sys.executable, "-X", "importtime", "-m", "pipeline", "--help"]
    done = subprocess.run(arguments, env=environment(), capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "click" in imported
    assert not imported & {"numpy", "numba", "pydantic", "dask", "pyarrow", "duckdb", "matplotlib"}

"""``pipeline instances``: each subcommand is the function ``command`` of its module."""

import importlib

import click

SUBCOMMANDS = ("generate", "template", "convert", "list", "fetch")


@click.group("instances", epilog="Example: pipeline instances template call-list --out week.xlsx")
def command() -> None:
    """Generate, convert, list and fetch instances."""


for _name in SUBCOMMANDS:
    command.add_command(importlib.import_module(f"{__name__}.{_name}").command, _name)

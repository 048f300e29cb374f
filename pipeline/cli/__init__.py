"""The command line: one thin module per command, imported only when that command runs."""

import atexit
import gc
import importlib
import io
import os
import signal
import sys
import warnings
from typing import Any, NoReturn

import click

from pipeline import __version__
from pipeline.cli.flags import FlagWording
from pipeline.model.errors import InputError, InputWarning, PipelineError, collecting_notices, warn
from pipeline.model.options import options_worded_by

# Each is the function ``command`` of the module of that name. Those modules import the heavy
# libraries inside the function, which keeps --help and shell completion quick.
COMMANDS = (
    "sweep",
    "solve",
    "check",
    "plan",
    "stress",
    "compare",
    "query",
    "plot",
    "report",
    "merge",
    "instances",
    "export",
    "cluster",
    "schema",
    "completion",
)


class _LazyGroup(click.Group):
    def list_commands(self, context: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, context: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        return importlib.import_module(f"{__name__}.{name}").command

    def invoke(self, context: click.Context) -> Any:
        try:
            with options_worded_by(FlagWording()), collecting_notices(warn):
                return super().invoke(context)
        except BrokenPipeError:
            # A reader that has seen enough is no failure, but a cut-off check vouches for nothing.
            return int(context.invoked_subcommand == "check")
        except EOFError as error:  # Click would take it for Ctrl-C.
            raise PipelineError(
                f"a file or a pipe ended too early ({str(error) or 'it is empty'}). Run the "
                "command again, and if that does not help, replace the files that it reads."
            ) from error


@click.group(
    cls=_LazyGroup,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    epilog="Example: pipeline sweep demo --out results",
)
@click.version_option(__version__, prog_name="pipeline")
def cli() -> None:
    """Plan berths (BAP, TBAP) and quay cranes (QCSP) when times are only vaguely known."""


def main() -> NoReturn:
    """Exit 0 when done, 1 when a run or plan failed, 2 on bad input, 130 when interrupted."""
    _show_notices_plainly()
    _write_any_name()
    # A script's background job starts with SIGINT ignored, which would leave no clean way to stop.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    # Imports make many objects and no garbage: at the default rate, collecting slows the start.
    gc.set_threshold(50_000)
    try:
        status = cli.main(_arguments(), prog_name="pipeline", standalone_mode=False)
    except click.ClickException as error:
        error.show()
        status = error.exit_code
    except (click.Abort, KeyboardInterrupt):
        status = 130
    except (PipelineError, OSError) as error:
        click.echo(f"Error: {error}", err=True)
        status = 2 if isinstance(error, InputError) else 1
    status = _flushed(status if isinstance(status, int) else 0)
    if status == 130:
        # After a Ctrl-C inside an exec(), as in some imports, Python would end by the signal.
        atexit._run_exitfuncs()
        os._exit(status)
    gc.freeze()  # Or Python would search all libraries' objects for cycles, only to exit.
    sys.exit(status)


def _arguments() -> list[str]:
    """Return the arguments. On Windows, click would expand even a quoted pattern such as "vns*"."""
    if os.name == "nt":  # Its shells leave ~ to the program.
        return [os.path.expanduser(argument) for argument in sys.argv[1:]]  # noqa: PTH111
    return sys.argv[1:]


def _write_any_name() -> None:
    """Write UTF-8 to files and pipes, where Windows would use a code page that lacks letters."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper) and stream.encoding.lower() != "utf-8":
            encoding = stream.encoding if stream.isatty() else "utf-8"
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def _flushed(status: int) -> int:
    try:
        sys.stdout.flush()
    except OSError as error:
        # Python would complain once more when it flushes standard output at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            click.echo(f"Error: the output cannot be written: {error.strerror}.", err=True)
            return status or 1
    return status


def _show_notices_plainly() -> None:
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if issubclass(category, InputWarning):
            click.echo(f"Note: {message}", err=True)
        else:
            show_others(message, category, *where, **more)

    warnings.showwarning = show

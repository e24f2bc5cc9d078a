"""The `povlib` command. Its modules import the library only when a command runs."""

import atexit
import gc
import io
import os
import sys
from importlib import import_module
from importlib.util import find_spec
from typing import Annotated

import typer

from povlib import __version__
from povlib.errors import InputError
from povlib.progress import show_progress

app = typer.Typer(
    help="What would it cost to end extreme poverty? Learn transfer rules and price them.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

_HOMES = {"studies": "surveys", "init": "surveys", "check": "surveys", "fetch": "world"}
for name in "estimate studies init check cost run fit assign audit fetch world".split():  # noqa: SIM905
    home = name if find_spec(f"povlib.cli.{name}") else _HOMES.get(name)
    if home is None:
        continue
    command = getattr(import_module(f"povlib.cli.{home}"), name)
    app.command(short_help=(command.__doc__ or "").partition("\n")[0])(command)


def _print_version(asked: bool) -> None:
    if asked:
        print(f"povlib {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version and exit.")
    ] = False,
) -> None:
    """Options that come before any command."""


def main() -> None:
    # Our matrices are small: more threads only spin, and slow the job down.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # spares a last, slow search for garbage in every imported library
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal that lacks an accent gets an escape
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with show_progress():
            app(prog_name="povlib")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)

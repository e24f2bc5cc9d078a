"""The `povlib` command. Its modules import the library only when a command runs."""

import io
import sys

import typer

from povlib.cli.cost import cost
from povlib.cli.programme import assign, fit
from povlib.cli.run import run
from povlib.cli.surveys import check, init, studies
from povlib.cli.world import fetch, world
from povlib.errors import InputError
from povlib.progress import show_progress

app = typer.Typer(
    help="What would it cost to end extreme poverty? Learn transfer rules and price them.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)

for command in (studies, init, check, cost, run, fit, assign, fetch, world):
    app.command()(command)


def main() -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):  # a terminal that lacks an accent gets an escape
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        with show_progress():
            app(prog_name="povlib")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)

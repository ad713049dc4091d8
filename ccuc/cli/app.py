"""Put the commands together, and turn every way of ending into a message and an exit status."""

from __future__ import annotations

import os
import sys
from collections.abc import Sequence
from dataclasses import asdict
from importlib import import_module
from typing import Annotated, Any

import typer

import ccuc
from ccuc.cli.printing import EXIT_STATUS, print_json, warn
from ccuc.errors import CcucError, InfeasibleError, InputError, NoSolutionError
from ccuc.garbage import collect_seldom

COMMANDS = (
    "run",
    "sweep",
    "frontier",
    "score",
    "backtest",
    "reproduce",
    "check",
    "compare",
    "export",
    "init",
    "cases",
    "history",
)
"""Each is the function ``command`` of the module ``ccuc.cli.<name>``."""

_INTERRUPTED = 130
_UsageError: Any = typer.BadParameter.__base__


def build_app() -> typer.Typer:
    """The application, with every command."""
    app = typer.Typer(
        name="ccuc",
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback(invoke_without_command=True)(_root)
    for name in COMMANDS:
        app.command(name)(import_module(f"ccuc.cli.{name}").command)
    return app


def main(arguments: Sequence[str] | None = None) -> int:
    """Run the command line, and return its exit status. CCUC_DEBUG=1 shows tracebacks."""
    collect_seldom()
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="backslashreplace")
    try:
        command = typer.main.get_command(build_app())
        with command.make_context("ccuc", list(arguments)) as context:
            command.invoke(context)
        sys.stdout.flush()
    except typer.Exit as done:
        return done.exit_code
    except BrokenPipeError:  # The reader, such as `head`, has had enough.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (Exception, KeyboardInterrupt) as error:
        if os.environ.get("CCUC_DEBUG"):
            raise
        return _failed(error, as_json="--json" in arguments)
    return 0


def _root(
    context: typer.Context,
    version: Annotated[bool, typer.Option("--version", help="Show the version.")] = False,
) -> None:
    """Day-ahead unit commitment and reserves under wind uncertainty, with checked risk.

    Start with `ccuc run`. Exit status: 0 done, 2 bad input, 3 infeasible, 4 no solution in time.
    """
    if version or context.invoked_subcommand is None:
        print(f"ccuc {ccuc.__version__}" if version else context.get_help())
        raise typer.Exit


def _failed(error: BaseException, *, as_json: bool) -> int:
    status, code, message = _diagnosis(error)
    warn(message)
    if as_json:
        details: dict[str, Any] = {"status": status, "message": message}
        if isinstance(error, InputError):
            details["faults"] = [asdict(fault) for fault in error.faults]
        if isinstance(error, InfeasibleError):
            details["causes"] = [asdict(cause) for cause in error.causes]
        print_json(details)
    return code


def _diagnosis(error: BaseException) -> tuple[str, int, str]:
    if isinstance(error, KeyboardInterrupt):
        return "interrupted", _INTERRUPTED, "Interrupted. Whatever was already saved is intact."
    if isinstance(error, InfeasibleError | NoSolutionError):
        status = "infeasible" if isinstance(error, InfeasibleError) else "no_solution"
        return status, EXIT_STATUS[status], str(error)
    if isinstance(error, CcucError):
        lines = str(error).splitlines()
        text = f" {lines[0]}" if len(lines) == 1 else "".join(f"\n  {line}" for line in lines)
        return "error", 2, f"Error:{text}"
    if isinstance(error, _UsageError):
        command = error.ctx.command_path if error.ctx else "ccuc"
        return "error", 2, f"Error: {error.format_message()}\nSee `{command} --help`."
    if isinstance(error, OSError):
        place = f"{error.filename}: " if error.filename else ""
        return "error", 2, f"Error: {place}{error.strerror or error}"
    if isinstance(error, MemoryError):
        return "error", 2, "Error: out of memory. Use fewer scenarios, periods or jobs."
    cause = f"{type(error).__name__}: {error}"
    return "error", 1, f"Error: ccuc failed unexpectedly ({cause}). CCUC_DEBUG=1 shows where."

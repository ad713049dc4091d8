"""``ccuc check``."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from ccuc.cli.options import AsJson
from ccuc.cli.printing import EXIT_STATUS, print_json


def command(
    folder: Annotated[Path, typer.Argument(metavar="RESULTS", help="A folder from `ccuc run`.")],
    as_json: AsJson = False,
) -> None:
    """Check a saved schedule against its inputs, with no solver."""
    from ccuc.io.results import read_result

    result = read_result(folder)
    check = result.check
    if as_json:
        breaches = [] if check is None else [asdict(breach) for breach in check.breaches]
        print_json(result.summary() | {"breaches": breaches})
    else:
        print(f"There is no schedule to check. {result.failure}" if check is None else check)
    failed = check is not None and not check.passed
    raise typer.Exit(EXIT_STATUS["infeasible" if failed else result.status])

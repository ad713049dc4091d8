"""``ccuc cases``."""

from __future__ import annotations

from ccuc.cli.options import AsJson
from ccuc.cli.printing import print_fields, print_json


def command(as_json: AsJson = False) -> None:
    """List the bundled studies."""
    from ccuc.studies.study import bundled_cases, read_study

    studies = {folder: read_study(folder) for folder in bundled_cases().values()}
    if as_json:
        print_json(
            [
                {"name": s.name, "title": s.title, "formulation": s.formulation, "folder": folder}
                for folder, s in studies.items()
            ]
        )
        return
    print_fields({s.name: f"{s.title} ({s.formulation})" for s in studies.values()})
    print("Run one with `ccuc run NAME`, or copy it to edit with `ccuc init NAME FOLDER`.")

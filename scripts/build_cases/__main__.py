"""Rebuild the named cases, or all of them."""

from __future__ import annotations

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

from ccuc.io.atomic import new_folder

HERE = Path(__file__).parent
CASES = HERE.parent.parent / "cases"


def main(names: list[str]) -> None:
    found = [module.name for module in pkgutil.iter_modules([str(HERE)])]
    known = [name.replace("_", "-") for name in found if name not in ("__main__", "sources")]
    for name in names or known:
        if name not in known:
            sys.exit(f"There is no case {name!r}; the cases are {', '.join(known)}.")
        with new_folder(CASES / name, overwrite=True) as folder:
            import_module(f"{__package__}.{name.replace('-', '_')}").build(folder)
        print(f"Built cases/{name}")


if __name__ == "__main__":
    main(sys.argv[1:])

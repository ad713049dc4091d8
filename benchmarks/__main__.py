"""Run the named benchmarks, or all of them, and print their tables."""

import argparse
from importlib import import_module

NAMES = (
    "startup",
    "main",
    "grids",
    "scigrid",
    "scaling",
    "peer",
    "overhead",
    "ferc",
    "deferrable",
    "plain",
    "stochastic",
    "history",
)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"one of {', '.join(NAMES)}")
    names = parser.parse_args().names or NAMES
    for unknown in set(names) - set(NAMES):
        parser.error(f"there is no benchmark {unknown!r}")
    for name in names:
        module = import_module(f"benchmarks.{name}")
        table = module.run().to_string(index=False, float_format="{:.7g}".format, na_rep="")
        print(f"{name}: {module.__doc__}\n\n{table}\n", flush=True)


if __name__ == "__main__":
    main()

#!/usr/bin/env bash
# Run the tests in a fresh environment, with every dependency at its lower bound.
set -euo pipefail
cd "$(dirname "$0")/.."
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

python3 - >"$work/oldest.txt" <<'PINS'
import re, tomllib

project = tomllib.load(open("pyproject.toml", "rb"))["project"]
extras = project["optional-dependencies"]
for needed in project["dependencies"] + extras["gurobi"] + extras["cluster"]:
    print(*re.match(r"([\w-]+).*?>=([\d.]+)", needed).groups(), sep="==")
PINS
python3 -m venv "$work/environment"
export PATH="$work/environment/bin:$PATH"
pip install --quiet --constraint "$work/oldest.txt" --editable '.[dev]'
OMP_NUM_THREADS=1 pytest -q -n auto "$@"

"""Release 1.0.0, taken out of git, so that both sides of a ratio are timed in one run."""

import atexit
import compileall
import io
import shutil
import subprocess
import tarfile
from functools import cache
from pathlib import Path
from tempfile import mkdtemp

COMMIT = "e5a98f6"
PACKAGES = ("ccuc", "forecasting", "cases")
ROOT = Path(__file__).parents[1]


@cache
def code_folder(release: bool) -> Path:
    """This checkout or the release, compiled as an install would leave it."""
    folder = _release() if release else ROOT
    for package in (*PACKAGES, "benchmarks"):
        compileall.compile_dir(folder / package, quiet=1)
    return folder


def _release() -> Path:
    """The release's packages beside this checkout's benchmarks."""
    folder = Path(mkdtemp(prefix="ccuc-release-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    command = ["git", "archive", COMMIT, *PACKAGES]
    archive = subprocess.run(command, cwd=ROOT, capture_output=True)
    if archive.returncode:
        raise SystemExit(f"Comparing with the release needs a clone that has commit {COMMIT}.")
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(folder, filter="data")
    shutil.copytree(ROOT / "benchmarks", folder / "benchmarks")
    return folder

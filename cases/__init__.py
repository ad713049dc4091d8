"""The bundled studies. Each is a folder like any user's: ``study.toml``, tables and a README."""

from pathlib import Path

__all__ = ["folders"]


def folders() -> dict[str, Path]:
    """Each bundled study's folder, by name."""
    files = sorted(Path(__file__).parent.glob("*/study.toml"))
    return {file.parent.name: file.parent for file in files}

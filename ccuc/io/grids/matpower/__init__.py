"""MATPOWER cases: ``.m`` and ``.mat`` files, and PYPOWER's dictionaries."""

from ccuc.io.grids.matpower.reading import read_matpower

__all__ = ["read_matpower"]

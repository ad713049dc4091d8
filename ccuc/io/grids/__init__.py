"""Readers of power systems. Each returns a ``System`` whose notes name what it assumed."""

from ccuc.io.grids.pglib_uc import read_pglib_uc
from ccuc.io.grids.table_reading import read_tables
from ccuc.io.grids.table_writing import write_tables

__all__ = ["read_pglib_uc", "read_tables", "write_tables"]

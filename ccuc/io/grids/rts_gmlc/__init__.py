"""The Reliability Test System of the Grid Modernization Laboratory Consortium."""

from ccuc.io.grids.rts_gmlc.reading import read_rts_gmlc, source_data

__all__ = ["read_rts_gmlc", "source_data"]

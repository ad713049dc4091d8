"""The result folder. ``ccuc.report.write_result`` writes one, with its report."""

from ccuc.io.results.folder import read_result

__all__ = ["read_result"]

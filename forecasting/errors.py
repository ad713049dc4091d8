"""The error this package raises for data it cannot use."""


class HistoryError(ValueError):
    """A history, forecast or option cannot be used; the message says why."""

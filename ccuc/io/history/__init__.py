"""Histories of wind, solar, load and temperature, read as operators publish them."""

from ccuc.io.history.format import HistoryFormat
from ccuc.io.history.history import History
from ccuc.io.history.reading import read_history

__all__ = ["History", "HistoryFormat", "read_history"]

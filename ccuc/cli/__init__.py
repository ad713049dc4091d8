"""The command line: arguments and printing, a module a command.

Command modules import nothing heavy at the top, so that ``ccuc --help`` is quick.
"""

from ccuc.cli.app import main

__all__ = ["main"]

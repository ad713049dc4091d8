"""``python -m ccuc`` is the ``ccuc`` command."""

import sys

from ccuc.cli import main

if __name__ == "__main__":
    sys.exit(main())

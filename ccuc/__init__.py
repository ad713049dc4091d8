"""Day-ahead unit commitment and reserves under wind uncertainty, with checked risk.

Names load on first use, so that importing ccuc costs next to nothing. ``__init__.pyi`` lists them.
"""

import lazy_loader

from ccuc import garbage as _garbage

__version__ = "1.1.0"
_load, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
__getattr__ = _garbage.uncollected()(_load)

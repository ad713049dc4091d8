"""The case in a MATLAB ``.mat`` file."""

from __future__ import annotations

import io
import struct
import zlib
from typing import Any

from ccuc.errors import Fault, InputError
from ccuc.io.grids.assembly import listed
from ccuc.io.grids.files import require_case_fits

_HEADER_BYTES = 128
_COMPRESSED = 15
_BYTE_ORDERS = {b"\x00\x01IM": "<", b"\x01\x00MI": ">"}


def parse_mat_file(data: bytes, file: str) -> dict[str, Any]:
    """The fields of the file's one case: a struct of any name, or separate variables."""
    from scipy.io import loadmat  # Slow to import, and needed only here.

    order = _BYTE_ORDERS.get(data[_HEADER_BYTES - 4 : _HEADER_BYTES])
    if order is None:
        cause = "this is no MAT-file of version 5 to 7; write one with `save -v7 case.mat mpc`"
        raise InputError(Fault(cause, file))
    try:
        require_case_fits(_unpacked_size(data, order), file, "bytes, once unpacked,")
        variables = loadmat(io.BytesIO(data), simplify_cells=True)
    except InputError:
        raise
    except Exception as error:  # SciPy raises many kinds on a damaged file.
        raise InputError(Fault(f"the MAT-file is damaged ({error})", file)) from None
    cases = {name: v for name, v in variables.items() if isinstance(v, dict) and "bus" in v}
    if len(cases) > 1 and "mpc" not in cases:
        raise InputError(Fault(f"it holds several cases ({listed(cases)}); save one", file))
    loose = {name: value for name, value in variables.items() if not name.startswith("__")}
    return cases.get("mpc") or next(iter(cases.values()), loose)


def _unpacked_size(data: bytes, order: str) -> int:
    """The sum of the sizes that the variables declare."""
    total, position = 0, _HEADER_BYTES
    while position + 8 <= len(data):
        kind, size = struct.unpack_from(f"{order}II", data, position)
        start, position = position + 8, position + 8 + size
        if kind == _COMPRESSED:
            tag = zlib.decompressobj().decompress(data[start : start + 4096], 8)
            size = struct.unpack(f"{order}II", tag)[1]
        total += size
    return total

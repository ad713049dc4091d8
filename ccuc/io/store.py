"""A folder of finished jobs, from which an interrupted run carries on.

``store.json`` says what kind of run it is and from which inputs; ``records/`` holds one JSON file
a finished job, each written atomically with its key, the inputs' fingerprint and a checksum.
"""

from __future__ import annotations

import json
import math
import os
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from ccuc.errors import Fault, InputError, OutputError
from ccuc.io.atomic import PARTIAL_SUFFIX, check_writable, write_file
from ccuc.io.fingerprint import fingerprint

__all__ = ["Store", "fingerprint"]

FORMAT_VERSION = 1
_HEADER = "store.json"
_NOT_FINITE = "$float"


class Store(Mapping[str, Any]):
    """Results by key, on disk: ``key in store``, ``store[key]`` and ``store[key] = result``.

    A missing or empty folder becomes a new store. An existing store must have the same ``kind``
    and ``fingerprint``. ``inputs`` is a short description of the settings, kept for readers and
    to say what differs. Without a fingerprint, an existing store is opened read-only.

    Results are JSON-like values. Tuples and NumPy arrays come back as lists.
    """

    def __init__(
        self,
        folder: str | os.PathLike[str],
        *,
        kind: str | None = None,
        fingerprint: str | None = None,
        inputs: Mapping[str, Any] | None = None,
    ) -> None:
        self.folder = Path(folder)
        self._writable = fingerprint is not None
        if self._writable and kind is None:
            raise TypeError("A store that is opened for writing needs its kind.")
        wanted = {"kind": kind, "fingerprint": fingerprint, "inputs": inputs or {}}
        if self._writable and self._is_vacant():
            write_file(self.folder / _HEADER, _dumps({"format_version": FORMAT_VERSION} | wanted))
        header = self._read_header()
        self.kind: str = header["kind"]
        self.fingerprint: str = header["fingerprint"]
        self.inputs: dict[str, Any] = header["inputs"]
        if kind not in (None, self.kind):
            raise _refusal(self.folder, f"this is the store of a {self.kind}, not of a {kind}")
        if fingerprint not in (None, self.fingerprint):
            raise _refusal(
                self.folder,
                f"this {self.kind} was made from other inputs{_changes(self.inputs, inputs)}; "
                "choose another folder, or delete this one to start again",
            )
        if self._writable:  # Find a read-only folder now, not after the first long job.
            check_writable(self.folder / "records" / "probe")

    def __contains__(self, key: object) -> bool:
        return isinstance(key, str) and self._path(key).exists()

    def __getitem__(self, key: str) -> Any:
        if key not in self:
            raise KeyError(key)
        return self._read_record(self._path(key))["result"]

    def __setitem__(self, key: str, result: Any) -> None:
        if not self._writable:
            raise OutputError(f"{self.folder}: the store was opened read-only")
        stored = _loads(_dumps(result))
        record = {"key": key, "fingerprint": self.fingerprint, "checksum": fingerprint(stored)}
        write_file(self._path(key), _dumps(record | {"result": stored}))

    def __iter__(self) -> Iterator[str]:
        return iter(sorted(self._read_record(path)["key"] for path in self._record_paths()))

    def __len__(self) -> int:
        return len(self._record_paths())

    def _path(self, key: str) -> Path:
        """A readable name that is safe on any file system, made unique by a digest of the key."""
        readable = re.sub(r"[^a-z0-9]+", "-", key.lower())[:60].strip("-") or "job"
        return self.folder / "records" / f"{readable}-{fingerprint(key)[:16]}.json"

    def _record_paths(self) -> list[Path]:
        return list(self.folder.glob("records/[!.]*.json"))

    def _is_vacant(self) -> bool:
        """Whether nothing is there, but for what a killed write may have left."""
        try:
            return all(
                path.name.startswith(f".{_HEADER}.") and path.suffix == PARTIAL_SUFFIX
                for path in self.folder.iterdir()
            )
        except FileNotFoundError:
            return True
        except OSError as error:
            raise OutputError(f"{self.folder}: cannot write: {error.strerror}") from error

    def _read_header(self) -> dict[str, Any]:
        path = self.folder / _HEADER
        if not os.path.lexists(path):
            advice = "; choose a new or empty folder" if self._writable else ""
            raise _refusal(self.folder, f"this is not a store: it has no {_HEADER}{advice}")
        remedy = "restore it, or choose another folder"
        header = _read(path, remedy)
        version = header.get("format_version")
        if isinstance(version, int) and version > FORMAT_VERSION:
            raise _refusal(
                path, f"format version {version} is newer than this ccuc reads; upgrade ccuc"
            )
        fields = {"kind": str, "fingerprint": str, "inputs": dict}
        if version != FORMAT_VERSION or not all(
            isinstance(header.get(name), expected) for name, expected in fields.items()
        ):
            raise _refusal(path, f"the file is damaged (a field is missing or wrong); {remedy}")
        return header

    def _read_record(self, path: Path) -> dict[str, Any]:
        remedy = "delete it, and its job will run again"
        record = _read(path, remedy)
        if "result" not in record or record.get("checksum") != fingerprint(record["result"]):
            raise _refusal(path, f"the file is damaged (its checksum does not match); {remedy}")
        if record.get("fingerprint") != self.fingerprint:
            raise _refusal(path, f"the record was made from other inputs; {remedy}")
        if self._path(str(record.get("key"))) != path:
            raise _refusal(path, f"the record belongs to another job; {remedy}")
        return record


def _refusal(path: Path, message: str) -> InputError:
    return InputError(Fault(message, file=str(path)))


def _changes(stored: Mapping[str, Any], inputs: Mapping[str, Any] | None) -> str:
    """The described inputs that differ, as a remark in brackets."""
    now = _loads(_dumps(inputs or stored))
    changes = [
        f"{name} was {stored.get(name)!r}, is now {now.get(name)!r}"
        for name in sorted({*stored, *now})
        if fingerprint(stored.get(name)) != fingerprint(now.get(name))
    ]
    return f" ({'; '.join(changes)})" if changes else ""


def _read(path: Path, remedy: str) -> dict[str, Any]:
    try:
        content = _loads(path.read_text(encoding="utf-8"))
    except OSError as error:
        raise _refusal(path, f"cannot read: {error.strerror}") from error
    except (ValueError, TypeError) as error:
        raise _refusal(path, f"the file is damaged ({error}); {remedy}") from error
    if not isinstance(content, dict):
        raise _refusal(path, f"the file is damaged (it holds no JSON object); {remedy}")
    return content


def _dumps(value: Any) -> str:
    return json.dumps(_strict(value), allow_nan=False) + "\n"


def _strict(value: Any) -> Any:
    """Plain JSON values. JSON has no NaN or infinity, so they become ``{"$float": "nan"}``."""
    match value:
        case np.ndarray() | np.generic():
            return _strict(value.tolist())
        case float() if not math.isfinite(value):
            return {_NOT_FINITE: str(value)}
        case Mapping():
            return {key: _strict(item) for key, item in value.items()}
        case list() | tuple():
            return [_strict(item) for item in value]
    return value


def _loads(text: str) -> Any:
    return json.loads(
        text, object_hook=lambda d: float(d[_NOT_FINITE]) if d.keys() == {_NOT_FINITE} else d
    )

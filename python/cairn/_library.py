"""Loading libcairn, and its errors, handles and records."""

import ctypes
import functools
import json
import os
import weakref
from pathlib import Path
from typing import Any

Record = dict[str, Any]

_KINDS = ("ok", "input", "output", "memory", "not_spd", "inapplicable", "failed")


class CairnError(Exception):
    """A failure in the library. `kind` is its status, such as "input"."""

    def __init__(self, kind: str, message: str) -> None:
        super().__init__(message)
        self.kind = kind


class NotSolved(CairnError):
    """A run that ended without a solution. `record` tells how, and `x` is the last iterate."""

    def __init__(self, record: Record, x: Any = None) -> None:
        super().__init__(record["status"], f"{record['status']}: {record['reason']}")
        self.record = record
        self.x = x


class _Error(ctypes.Structure):
    _fields_ = [("status", ctypes.c_int), ("message", ctypes.c_char * 1024)]


@functools.cache
def library() -> ctypes.CDLL:
    """The one that CAIRN_LIBRARY names, the package's own, the checkout's or the installed one."""
    package = Path(__file__).resolve().parent
    nearby = [package / "libcairn.so", package.parents[1] / "build" / "libcairn.so"]
    path = os.environ.get("CAIRN_LIBRARY") or next(
        (str(place) for place in nearby if place.exists()), "libcairn.so.0")
    try:
        # The plugins of Open MPI, which hypre starts, need its symbols.
        loaded = ctypes.CDLL(path, mode=ctypes.RTLD_GLOBAL)
    except OSError as cause:
        raise CairnError("failed", f"{cause}; install Cairn, or set CAIRN_LIBRARY") from cause
    loaded.cairn_records_at.restype = ctypes.c_void_p
    loaded.cairn_record_json.restype = ctypes.c_size_t
    return loaded


def call(name: str, *arguments: object) -> None:
    """Calls a function whose last argument is the error."""
    error = _Error()
    status = getattr(library(), f"cairn_{name}")(*arguments, ctypes.byref(error))
    if status != 0:
        raise CairnError(_KINDS[status], error.message.decode(errors="replace"))


def holds(name: str, *arguments: object) -> bool:
    """Calls a function that answers yes or no."""
    function = getattr(library(), f"cairn_{name}")
    function.restype = ctypes.c_bool
    return bool(function(*arguments))


class Handle:
    """Owns what a function of the library creates, and keeps what that borrows."""

    are_destroyed = True  # once nothing refers to them

    def __init__(self, kind: str, create: str, *arguments: object, keep: object = None) -> None:
        self._as_parameter_ = ctypes.c_void_p()
        self.kept = [keep]
        address = ctypes.byref(self._as_parameter_)
        call(create, *arguments, address)
        weakref.finalize(self, Handle._destroy, kind, address)

    @staticmethod
    def _destroy(kind: str, address: object) -> None:
        if Handle.are_destroyed:
            getattr(library(), f"cairn_{kind}_destroy")(address)


def make_records() -> Handle:
    return Handle("records", "records_create")


def read_records(records: Handle) -> list[Record]:
    found = []
    for index in range(library().cairn_records_count(records)):
        record = ctypes.c_void_p(library().cairn_records_at(records, index))
        size = library().cairn_record_json(record, None, None, ctypes.c_size_t(0)) + 1
        text = ctypes.create_string_buffer(size)
        library().cairn_record_json(record, None, text, ctypes.c_size_t(size))
        found.append(json.loads(text.value))
    return found

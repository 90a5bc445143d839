"""Arrays and sparse matrices on their way to and from the library. It trusts the sizes that it is
given, so they are checked here."""

import ctypes
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

from ._library import CairnError

Reals = NDArray[np.float64]
Indices = NDArray[np.int32]


def address(array: NDArray[Any] | None) -> ctypes.c_void_p:
    return ctypes.c_void_p(None if array is None else array.ctypes.data)


def copy_from(start: int | None, count: int, dtype: type) -> NDArray[Any]:
    array: NDArray[Any] = np.empty(count, dtype)
    ctypes.memmove(array.ctypes.data, start or 0, array.nbytes)
    return array


def _checked(name: str, values: object, kinds: str, shape: tuple[int | None, ...]) -> NDArray[Any]:
    array = np.asarray(values)
    if array.dtype.kind not in kinds:
        raise CairnError("input", f"{name} cannot have the type {array.dtype}")
    if array.ndim != len(shape) or any(n not in (None, m) for n, m in zip(shape, array.shape)):
        wanted = " x ".join("any" if n is None else str(n) for n in shape)
        raise CairnError("input", f"{name} has the shape {array.shape}, and must have {wanted}")
    return array


def reals(name: str, values: object, *shape: int | None) -> Reals:
    return np.ascontiguousarray(_checked(name, values, "iuf", shape), dtype=np.float64)


def indices(name: str, values: object, *shape: int | None) -> Indices:
    array = _checked(name, values, "iu", shape)
    narrow = np.ascontiguousarray(array, dtype=np.int32)
    if not np.array_equal(narrow, array):
        raise CairnError("input", f"{name} has numbers beyond 32 bits")
    return narrow


class Csr(ctypes.Structure):
    """A CairnCsr, or with wide columns a CairnRowBlock."""

    _fields_ = [
        ("rows", ctypes.c_int32),
        ("row_start", ctypes.c_void_p),
        ("column", ctypes.c_void_p),
        ("value", ctypes.c_void_p),
    ]

    @classmethod
    def of(cls, name: str, matrix: Any, wide: bool = False) -> "Csr":
        """For a SciPy CSR matrix. Keeps the arrays that it points to."""
        rows = matrix.shape[0]
        if rows >= 2**31:
            raise CairnError("input", f"{name} must have fewer than 2^31 rows")
        start = np.ascontiguousarray(_checked("indptr", matrix.indptr, "iu", (rows + 1,)), np.int64)
        count = start[-1]
        column: NDArray[Any] = (
            np.ascontiguousarray(matrix.indices[:count], np.int64) if wide
            else indices("indices", matrix.indices[:count], count))
        value = reals(name, matrix.data[:count], count)
        view = cls(rows, address(start), address(column), address(value))
        view.arrays = (start, column, value)
        return view

    def to_scipy(self, columns: int | None = None) -> Any:
        """A copy, or None if there is no matrix."""
        if not self.row_start:
            return None
        start = copy_from(self.row_start, self.rows + 1, np.int64)
        arrays = (copy_from(self.value, start[-1], np.float64),
                  copy_from(self.column, start[-1], np.int32), start)
        return scipy.sparse.csr_matrix(arrays, shape=(self.rows, columns or self.rows))

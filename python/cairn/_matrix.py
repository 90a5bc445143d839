"""A bare system from a matrix of SciPy's or PETSc's, with what is known about its nodes."""

import ctypes
from collections.abc import Mapping
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike

from ._arrays import Csr, address, indices, reals
from ._library import CairnError, Handle

# The keywords that describe the unknowns of a matrix. The command takes files for them.
NODE_KEYWORDS = ("block_size", "coordinates", "near_null")

_LARGEST_BLOCK = 10


class _Nodes(ctypes.Structure):
    """Keeps the arrays that it points to."""

    _fields_ = [
        ("block_size", ctypes.c_int),
        ("dim", ctypes.c_int),
        ("point_count", ctypes.c_int32),
        ("coordinates", ctypes.c_void_p),
        ("near_null_count", ctypes.c_int),
        ("near_null", ctypes.c_void_p),
    ]

    def __init__(self, rows: int, block_size: object = None, coordinates: object = None,
                 near_null: object = None) -> None:
        super().__init__()
        if block_size is not None:
            self.block_size = indices("block_size", [block_size], 1)[0]
            if self.block_size < 1:
                raise CairnError("input", f"block_size must be at least 1, not {block_size}")
        if coordinates is not None:
            self._points = reals("coordinates", coordinates, None, None)
            self.point_count, self.dim = self._points.shape
            self.coordinates = address(self._points)
        if near_null is not None:
            columns = np.asarray(near_null)
            columns = columns[:, None] if columns.ndim == 1 else columns
            self._vectors = np.ascontiguousarray(reals("near_null", columns, rows, None).T)
            self.near_null_count = len(self._vectors)
            self.near_null = address(self._vectors)


def _is_petsc(matrix: object) -> bool:
    return hasattr(matrix, "getValuesCSR")


def _petsc_rows(matrix: Any) -> Any:
    """Those of this rank. Other types than AIJ may store blocks, or one triangle."""
    kind = matrix.getType()
    if kind in ("python", "shell"):
        raise CairnError("input", f"a PETSc matrix of the type {kind} has no entries to read")
    if not matrix.isAssembled():
        raise CairnError("input", "the PETSc matrix is not assembled")
    rows = matrix if kind in ("seqaij", "mpiaij") else matrix.convert("aij", type(matrix)())
    start, column, value = rows.getValuesCSR()
    if rows is not matrix:
        rows.destroy()
    return scipy.sparse.csr_matrix((value, column, start), (len(start) - 1, matrix.getSize()[1]))


def _petsc_nodes(matrix: Any) -> dict[str, object]:
    """A scalar matrix needs no constant, and a block size of 1 may just never have been set."""
    nodes: dict[str, object] = {}
    if 1 < matrix.getBlockSize() <= _LARGEST_BLOCK:
        nodes["block_size"] = matrix.getBlockSize()
    space = matrix.getNearNullSpace() or matrix.getNullSpace()
    vectors = [vector.array_r for vector in space.getVecs()] if space else []
    if vectors:
        constant = [np.ones(len(vectors[0]))] if space.hasConstant() else []
        nodes["near_null"] = np.column_stack(constant + vectors)
    return nodes


def matrix_problem(matrix: Any, rhs: ArrayLike | None, nodes: Mapping[str, object]) -> Handle:
    is_shared = _is_petsc(matrix) and matrix.getComm().size > 1
    if _is_petsc(matrix):
        rows, shape = _petsc_rows(matrix), matrix.getSize()
        carried = _petsc_nodes(matrix)
        if "coordinates" in nodes:
            carried.pop("near_null", None)
        nodes = {**carried, **nodes}
    else:
        rows = scipy.sparse.csr_matrix(matrix)
        shape = rows.shape
    if shape[0] != shape[1]:
        raise CairnError("input", f"the matrix must be square, not {shape}")
    view = Csr.of("the matrix", rows, wide=is_shared)
    b = None if rhs is None else reals("the right-hand side", rhs, view.rows)
    arguments = (ctypes.byref(view), address(b), ctypes.byref(_Nodes(view.rows, **nodes)))
    if not is_shared:
        return Handle("problem", "problem_from_csr_with_nodes", *arguments)
    from mpi4py import MPI

    comm = ctypes.c_void_p(MPI._handleof(matrix.getComm().tompi4py()))
    return Handle("problem", "problem_from_row_blocks_with_nodes", comm, *arguments)

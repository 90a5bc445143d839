"""From arrays to the library's matrices and meshes. The library trusts the sizes that it is given,
so they are checked here."""

import ctypes
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse
from numpy.typing import ArrayLike, NDArray

from ._library import CairnError, Handle, library

Reals = NDArray[np.float64]
Indices = NDArray[np.int32]

# The keywords that describe the unknowns of a matrix. The command takes files for them.
NODE_KEYWORDS = ("block_size", "coordinates", "near_null")


@dataclass(frozen=True)
class Mesh:
    """Triangles, quadrilaterals, tetrahedra or hexahedra, with corners in VTK order, from 0."""

    points: ArrayLike
    cells: ArrayLike
    cell_tags: ArrayLike | None = None
    facets: ArrayLike | None = None
    facet_tags: ArrayLike | None = None


class _Csr(ctypes.Structure):
    _fields_ = [
        ("rows", ctypes.c_int32),
        ("row_start", ctypes.c_void_p),
        ("column", ctypes.c_void_p),
        ("value", ctypes.c_void_p),
    ]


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
            self.block_size = _indices("block_size", [block_size], 1)[0]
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


class MeshArrays(ctypes.Structure):
    """Keeps the arrays that it points to."""

    _fields_ = [
        ("dim", ctypes.c_int),
        ("vertex_count", ctypes.c_int32),
        ("coordinates", ctypes.c_void_p),
        ("cell_corners", ctypes.c_int),
        ("cell_count", ctypes.c_int32),
        ("cells", ctypes.c_void_p),
        ("cell_tags", ctypes.c_void_p),
        ("facet_count", ctypes.c_int32),
        ("facets", ctypes.c_void_p),
        ("facet_tags", ctypes.c_void_p),
    ]

    def __init__(self, mesh: Mesh) -> None:
        points = reals("points", mesh.points, None, None)
        cells = _indices("cells", mesh.cells, None, None)
        dim, corners = points.shape[1], cells.shape[1]
        tags = facets = facet_tags = None
        if mesh.cell_tags is not None:
            tags = _indices("cell_tags", mesh.cell_tags, len(cells))
        if mesh.facets is not None or mesh.facet_tags is not None:
            each = dim if corners == dim + 1 else corners // 2
            facets = _indices("facets", mesh.facets, None, each)
            facet_tags = _indices("facet_tags", mesh.facet_tags, len(facets))
        self._arrays = (points, cells, tags, facets, facet_tags)
        super().__init__(
            dim, len(points), address(points), corners, len(cells), address(cells), address(tags),
            0 if facets is None else len(facets), address(facets), address(facet_tags),
        )


def address(array: NDArray[Any] | None) -> ctypes.c_void_p:
    return ctypes.c_void_p(None if array is None else array.ctypes.data)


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


def _indices(name: str, values: object, *shape: int | None) -> Indices:
    array = _checked(name, values, "iu", shape)
    narrow = np.ascontiguousarray(array, dtype=np.int32)
    if not np.array_equal(narrow, array):
        raise CairnError("input", f"{name} has numbers beyond 32 bits")
    return narrow


def matrix_problem(matrix: Any, rhs: ArrayLike | None, nodes: Mapping[str, object]) -> Handle:
    rows = scipy.sparse.csr_matrix(matrix)
    size = rows.shape[0]
    if rows.shape[1] != size or size >= 2**31:
        raise CairnError("input", f"the matrix must be square and below 2^31, not {rows.shape}")
    start = np.ascontiguousarray(_checked("indptr", rows.indptr, "iu", (size + 1,)), np.int64)
    column = _indices("indices", rows.indices[:start[-1]], start[-1])
    value = reals("the matrix", rows.data[:start[-1]], start[-1])
    b = None if rhs is None else reals("the right-hand side", rhs, size)
    view = _Csr(size, address(start), address(column), address(value))
    return Handle("problem", "problem_from_csr_with_nodes", ctypes.byref(view), address(b),
                  ctypes.byref(_Nodes(size, **nodes)))


def make_problem(system: Any, rhs: ArrayLike | None, options: Handle,
                 given: Mapping[str, object]) -> Handle:
    nodes = {key: given[key] for key in NODE_KEYWORDS if given.get(key) is not None}
    if not isinstance(system, Mesh):
        return matrix_problem(system, rhs, nodes)
    if nodes:
        raise CairnError("input", f"{min(nodes)} needs a matrix; on a mesh the unknowns are known")
    if rhs is not None:
        raise CairnError("input", "on a mesh the right-hand side is the option source")
    return Handle("problem", "problem_from_mesh", ctypes.byref(MeshArrays(system)), options)


def unknown_count(problem: Handle) -> int:
    matrix_of = library().cairn_problem_matrix
    matrix_of.restype = _Csr
    return int(matrix_of(problem).rows)

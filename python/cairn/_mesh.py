"""Meshes, from arrays or from a file."""

import ctypes
import math
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import address, copy_from, indices, reals
from ._library import Handle, library


@dataclass(frozen=True)
class Mesh:
    """Cells with corners in VTK order, from 0. In a mix, the rows of the smaller ones end in -1.

    They are triangles or quadrilaterals; or tetrahedra, pyramids, prisms or hexahedra.
    One from read_mesh may have any cells, and knows the names of its regions and boundaries.
    """

    points: ArrayLike
    cells: ArrayLike
    cell_tags: ArrayLike | None = None
    facets: ArrayLike | None = None
    facet_tags: ArrayLike | None = None
    # The library's own, of a mesh that was read. A changed copy has none.
    _handle: Handle | None = field(default=None, init=False, repr=False, compare=False)

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_handle": None}


def _facet_corners(dim: int, cell_corners: int) -> int:
    return 4 if dim == 3 and cell_corners > 4 else dim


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
        cells = indices("cells", mesh.cells, None, None)
        dim, corners = points.shape[1], cells.shape[1]
        tags = facets = facet_tags = None
        if mesh.cell_tags is not None:
            tags = indices("cell_tags", mesh.cell_tags, len(cells))
        if mesh.facets is not None or mesh.facet_tags is not None:
            facets = indices("facets", mesh.facets, None, _facet_corners(dim, corners))
            facet_tags = indices("facet_tags", mesh.facet_tags, len(facets))
        self._arrays = (points, cells, tags, facets, facet_tags)
        super().__init__(
            dim, len(points), address(points), corners, len(cells), address(cells), address(tags),
            0 if facets is None else len(facets), address(facets), address(facet_tags),
        )


def _frozen_copy(start: int, shape: tuple[int, ...], dtype: type) -> Any:
    """The library would not see a change."""
    array = copy_from(start, math.prod(shape), dtype).reshape(shape)
    array.flags.writeable = False
    return array


def mesh_of(handle: Handle) -> Mesh:
    arrays_of = library().cairn_mesh_arrays
    arrays_of.restype = MeshArrays
    view = arrays_of(handle)
    each = _facet_corners(view.dim, view.cell_corners)
    mesh = Mesh(_frozen_copy(view.coordinates, (view.vertex_count, view.dim), np.float64),
                _frozen_copy(view.cells, (view.cell_count, view.cell_corners), np.int32),
                _frozen_copy(view.cell_tags, (view.cell_count,), np.int32),
                _frozen_copy(view.facets, (view.facet_count, each), np.int32),
                _frozen_copy(view.facet_tags, (view.facet_count,), np.int32))
    object.__setattr__(mesh, "_handle", handle)
    return mesh

"""Assembled problems."""

import ctypes
import functools
import os
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Csr, Reals, address, copy_from, reals
from ._library import CairnError, Handle, call, library
from ._matrix import NODE_KEYWORDS, matrix_problem
from ._mesh import Mesh, MeshArrays, mesh_of
from ._options import describes_problem, make_options
from ._work import interruptible


@interruptible
def read_mesh(path: str | os.PathLike[str], **options: object) -> Mesh:
    """Reads any format that the command does, with the options of `cairn info`.

    The cells keep the order of the file; the points are those that cells use, in Cairn's order.
    """
    settings = make_options("info", options, None)
    return mesh_of(Handle("mesh", "mesh_read", os.fsencode(path), settings))


def _create(system: Any, rhs: ArrayLike | None, options: Handle,
            given: Mapping[str, object]) -> Handle:
    nodes = {key: given[key] for key in NODE_KEYWORDS if given.get(key) is not None}
    if system is not None and not isinstance(system, Mesh):
        return matrix_problem(system, rhs, nodes)
    if nodes:
        raise CairnError("input", f"{min(nodes)} needs a matrix; on a mesh the unknowns are known")
    if rhs is not None:
        raise CairnError("input", "on a mesh the right-hand side is the option source")
    if system is None:
        return Handle("problem", "problem_create", options)
    if system._handle is not None:
        return Handle("problem", "problem_on_mesh", system._handle, options, keep=system._handle)
    return Handle("problem", "problem_from_mesh", ctypes.byref(MeshArrays(system)), options)


class Problem:
    """An assembled system, which every task takes in place of a matrix or a mesh.

    `system` is a matrix, a Mesh or the path of a mesh file; or None, if an option such as `box`
    names the problem.
    """

    _handle: Handle
    _mesh: Mesh | None

    @interruptible
    def __init__(self, system: Any = None, rhs: ArrayLike | None = None, **options: object) -> None:
        for keyword in options:
            if keyword != "threads" and describes_problem(keyword) is False:
                raise CairnError("input", f"{keyword} is an option of a run, not of a Problem")
        problem, _ = prepare("solve", system, rhs, options)
        self._handle, self._mesh = problem._handle, problem._mesh

    def _matrix(self) -> Csr:
        matrix_of = library().cairn_problem_matrix
        matrix_of.restype = Csr
        view: Csr = matrix_of(self._handle)
        return view

    @property
    def size(self) -> int:
        """The number of unknowns."""
        return int(self._matrix().rows)

    @functools.cached_property
    def A(self) -> Any:
        """A copy of the matrix. On a mesh, Dirichlet values are no unknowns."""
        return self._matrix().to_scipy()

    @functools.cached_property
    def b(self) -> Reals:
        """A copy of the right-hand side."""
        rhs_of = library().cairn_problem_rhs
        rhs_of.restype = ctypes.c_void_p
        return copy_from(rhs_of(self._handle), self.size, np.float64)

    @interruptible
    def evaluate(self, x: ArrayLike, points: ArrayLike | None = None) -> Reals:
        """The function with the unknowns x at each row of `points`, by default the mesh's own.

        It has the Dirichlet values, is NaN outside the mesh, and the mean where it jumps.
        """
        if points is None and self._mesh is None:
            raise CairnError("input", "only a problem on a Mesh has points of its own")
        places = reals("points", self._mesh.points if self._mesh and points is None else points,
                       None, None)
        unknowns = reals("x", x, self.size)
        values = np.empty(len(places))
        call("problem_evaluate", self._handle, address(unknowns), ctypes.c_int64(len(places)),
             places.shape[1], address(places), address(values))
        return values


def prepare(task: str, system: Any, rhs: ArrayLike | None,
            given: Mapping[str, object]) -> tuple[Problem, Handle]:
    """The problem, which is assembled unless it is one already, and the options of the task."""
    if isinstance(system, Problem):
        for keyword in [*given, *([] if rhs is None else ["rhs"])]:
            if describes_problem(keyword):
                raise CairnError("input", f"{keyword} cannot change a Problem; make a new one")
        return system, make_options(task, given, None)
    if isinstance(system, (str, os.PathLike)):
        given = dict(given)
        reading = {key: given.pop(key) for key in ("merge_points", "region_array") if key in given}
        system = read_mesh(system, **reading)
    options = make_options(task, given, system)
    if system is not None and not isinstance(system, Mesh):
        # The library then refuses the options that only a mesh can use.
        call("options_check", make_options(task, {**given, "matrix": "given"}, system))
    # Threads would only queue for Python's lock.
    is_alone = "threads" not in given and any(
        callable(value) and describes_problem(key) for key, value in given.items())
    if is_alone:
        call("options_set", options, b"threads", b"1")
    problem = Problem.__new__(Problem)
    problem._handle = _create(system, rhs, options, given)
    problem._handle.kept.append(options)  # for its functions
    problem._mesh = system if isinstance(system, Mesh) else None
    if is_alone:
        library().cairn_options_unset(options, b"threads")
    return problem, options

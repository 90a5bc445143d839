"""The tasks. Their keyword arguments are the options of the command of the same name."""

import ctypes
import threading
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from ._library import CairnError, Handle, NotSolved, Record, call, library
from ._library import make_records, read_records
from ._options import make_options
from ._problem import Indices, Mesh, MeshArrays, Reals, address, make_problem, reals, unknown_count

_MOST_LEVELS = 40


def _prepare(task: str, system: Any, rhs: ArrayLike | None,
             given: Mapping[str, object]) -> tuple[Handle, Handle]:
    options = make_options(task, given, system)
    if not isinstance(system, Mesh):
        # The library then refuses the options that only a mesh can use.
        call("options_check", make_options(task, {**given, "matrix": "given"}, system))
    return make_problem(system, rhs, options, given), options


def _require_solved(record: Record) -> Record:
    if record["status"] not in ("converged", "limited"):
        raise NotSolved(record)
    return record


def solve(system: Any, rhs: ArrayLike | None = None, **options: object) -> tuple[Reals, Record]:
    """Solves with a matrix, or on a Mesh. Returns the unknowns and the record of the run.

    Raises NotSolved unless the status is "converged" or "limited".
    """
    problem, settings = _prepare("solve", system, rhs, options)
    records = make_records()
    x = np.zeros(unknown_count(problem))
    call("solve", problem, settings, address(x), records)
    return x, _require_solved(read_records(records)[0])


def solve_many(system: Any, rhs: ArrayLike, **options: object) -> tuple[Reals, list[Record]]:
    """Solves for each column of `rhs` with one setup, up to eight in each pass over the matrix.

    Returns the solutions as columns, and a record for each. Raises NotSolved as solve does.
    """
    for keyword in ("out", "profile", "repeat", "solves"):
        if options.get(keyword) is not None:
            raise CairnError("input", f"{keyword} is an option of solve, and not of solve_many")
    problem, settings = _prepare("solve", system, None, options)
    loads = np.ascontiguousarray(reals("the right-hand side", rhs, unknown_count(problem), None).T)
    x = np.zeros_like(loads)
    records = make_records()
    solver = Handle("solver", "solver_create", problem, settings)
    call("solver_solve_many", solver, len(loads), address(loads), address(x), records)
    return x.T, [_require_solved(record) for record in read_records(records)]


def compare(system: Any, rhs: ArrayLike | None = None, **options: object) -> list[Record]:
    """Races the methods in the list `pc`, or all of them. The fastest comes first."""
    problem, settings = _prepare("compare", system, rhs, options)
    records = make_records()
    call("compare", problem, settings, records)
    return read_records(records)


def preconditioner(matrix: Any, **options: object) -> Any:
    """One application of the method `pc` as a LinearOperator, for the `M` of SciPy's solvers."""
    problem, settings = _prepare("solve", matrix, None, options)
    size = unknown_count(problem)
    # The solver borrows the problem, so the operator holds both.
    handles = (Handle("solver", "solver_create", problem, settings), problem)
    lock = threading.Lock()

    def apply(vector: ArrayLike) -> Reals:
        r = reals("the vector", np.ravel(vector), size)
        z = np.empty(size)
        with lock:
            library().cairn_solver_apply(handles[0], address(r), address(z))
        return z

    is_symmetric = library().cairn_solver_is_symmetric
    is_symmetric.restype = ctypes.c_bool
    transposed = apply if is_symmetric(handles[0]) else None
    return LinearOperator((size, size), matvec=apply, rmatvec=transposed, dtype=np.float64)


def agglomerate(mesh: Mesh, **options: object) -> tuple[Indices, list[Record]]:
    """Returns the agglomerate of each cell, in a row for each level, and the levels' records."""
    if not isinstance(mesh, Mesh):
        raise CairnError("input", "agglomerate needs a Mesh")
    arrays = MeshArrays(mesh)
    records = make_records()
    given = (options.get("partitioner"), options.get("labels"))
    rows = _MOST_LEVELS * sum(len(names) if isinstance(names, (list, tuple)) else 1
                              for names in given)
    labels = np.zeros((rows, arrays.cell_count), dtype=np.int32)
    call("agglomerate_mesh", ctypes.byref(arrays), make_options("agglomerate", options, mesh),
         rows, address(labels), records)
    levels = read_records(records)
    return labels[:len(levels)].copy(), levels

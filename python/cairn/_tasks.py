"""The tasks. Their keyword arguments are the options of the command of the same name."""

import ctypes
import os
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from ._arrays import Indices, Reals, address, reals
from ._library import CairnError, Handle, Record, call, library, make_records, read_records
from ._mesh import Mesh, MeshArrays
from ._options import make_options
from ._problem import Problem, prepare
from ._solver import RUN_KEYWORDS, Solver, require_answer
from ._work import interruptible

_MOST_LEVELS = 40


def _prepare_from(task: str, system: Any, rhs: ArrayLike | None, x0: object,
                  given: dict[str, object]) -> tuple[Problem, Handle]:
    """x0 is an array, a file or None."""
    if isinstance(x0, (str, os.PathLike)):
        return prepare(task, system, rhs, {**given, "x0": x0})
    problem, settings = prepare(task, system, rhs, given)
    if x0 is not None:
        start = reals("x0", x0, problem.size)
        settings.kept.append(start)
        library().cairn_options_set_start(settings, address(start))
    return problem, settings


def _run(task: str, problem: Problem, settings: Handle, *arguments: object) -> list[Record]:
    records = make_records()
    call(task, problem._handle, settings, *arguments, records)
    return read_records(records)


@interruptible
def solve(system: Any = None, rhs: ArrayLike | None = None, *, x0: object = None,
          at: ArrayLike | None = None, **options: object) -> tuple[Reals, Record]:
    """Solves with a matrix, on a Mesh or a Problem. Returns the unknowns and the record of the run.

    With `at`, a row for each point, it returns the solution there in place of the unknowns.
    `callback` is as for Solver.solve, and so is NotSolved.
    """
    problem, settings = _prepare_from("solve", system, rhs, x0, options)
    x = np.zeros(problem.size)
    record = require_answer(_run("solve", problem, settings, address(x))[0], x)
    return x if at is None else problem.evaluate(x, at), record


@interruptible
def solve_many(system: Any, rhs: ArrayLike, **options: object) -> tuple[Reals, list[Record]]:
    """Solves for each column of `rhs` with one setup, up to eight in each pass over the matrix.

    Returns the solutions as columns, and a record for each. Raises NotSolved as solve does.
    """
    steering: dict[str, Any] = {key: options.pop(key, None) for key in ("x0", "callback")}
    loads = reals("the right-hand side", rhs, None, None)
    return Solver(system, **options).solve(loads, **steering)


@interruptible
def compare(system: Any = None, rhs: ArrayLike | None = None, *, x0: object = None,
            **options: object) -> list[Record]:
    """Races the names and Methods in the list `pc`, or all methods. The fastest comes first."""
    return _run("compare", *_prepare_from("compare", system, rhs, x0, options))


@interruptible
def spectrum(system: Any = None, rhs: ArrayLike | None = None, **options: object) -> Record:
    """The extreme eigenvalues of the matrix under the method `pc`, and its condition numbers."""
    return _run("spectrum", *prepare("spectrum", system, rhs, options))[0]


@interruptible
def explain(system: Any = None, rhs: ArrayLike | None = None, **options: object) -> Record:
    """Why the method `pc` is as slow as it is: see the record's `causes` and `advice`."""
    return _run("explain", *prepare("explain", system, rhs, options))[0]


@interruptible
def preconditioner(matrix: Any, **options: object) -> Any:
    """One application of the method `pc` as a LinearOperator, for the `M` of SciPy's solvers."""
    solver = Solver(matrix, **{key: options[key] for key in options if key not in RUN_KEYWORDS})
    return LinearOperator((solver.problem.size,) * 2, matvec=solver.apply, dtype=np.float64,
                          rmatvec=solver.apply if solver.is_symmetric else None)


@interruptible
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

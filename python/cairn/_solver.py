"""One setup that serves many solves, and shows its levels."""

import ctypes
import functools
import os
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ._arrays import Csr, Indices, Reals, address, copy_from, reals
from ._callbacks import monitor
from ._library import CairnError, Handle, NotSolved, Record, call, holds, library
from ._library import make_records, read_records
from ._matrix import NODE_KEYWORDS
from ._mesh import Mesh
from ._method import Coarsening
from ._options import describes_problem
from ._problem import Problem, prepare
from ._work import Turns, briefly, interruptible

# The options of a timed run, which a Solver does not make.
RUN_KEYWORDS = ("out", "profile", "repeat", "solves")


@dataclass(frozen=True)
class Level:
    """A level of a Solver. What it lacks, or what hypre keeps to itself, is None."""

    A: Any
    P: Any  # from the next coarser level
    aggregates: Indices | None  # of each unknown; -1 for one in none
    coarsening: str | None
    solver: str | None  # the smoother; on the last level, the method that takes it
    setup_seconds: float


class _LevelInfo(ctypes.Structure):
    _fields_ = [
        ("unknowns", ctypes.c_int64),
        ("nonzeros", ctypes.c_int64),
        ("coarsening", ctypes.c_char_p),
        ("solver", ctypes.c_char_p),
        ("sweeps", ctypes.c_int),
        ("setup_seconds", ctypes.c_double),
    ]


def require_answer(record: Record, x: Reals) -> Record:
    if record["status"] not in ("converged", "limited", "stopped"):
        raise NotSolved(record, x)
    return record


class Solver:
    """Sets up the method `pc` once, for a matrix, a Mesh or a Problem.

    The keywords are those of `solve`. Printing it gives the table of its levels.
    """

    problem: Problem

    @interruptible
    def __init__(self, system: Any = None, **options: object) -> None:
        for keyword in RUN_KEYWORDS:
            if options.get(keyword) is not None:
                raise CairnError("input", f"{keyword} is an option of solve, and not of "
                                 "solve_many or a Solver")
        if "callback" in options or "x0" in options:
            raise CairnError("input", "a Solver takes x0 and callback with each solve")
        self._turns = Turns()
        self._described = {key: value for key, value in options.items()
                           if key == "threads" or describes_problem(key)}
        self.problem, settings = prepare("solve", system, None, options)
        self._handle = Handle("solver", "solver_create", self.problem._handle, settings,
                              keep=settings)
        self._look()

    def _look(self) -> None:
        """The method may have changed: by an update, or because `auto` has moved on."""
        self._levels: list[Level] | None = None
        table = [_LevelInfo()]
        while holds("solver_describe_level", self._handle, len(table) - 1, ctypes.byref(table[-1])):
            table.append(_LevelInfo())
        self._table = [(row.unknowns, row.nonzeros, row.coarsening and row.coarsening.decode(),
                        row.solver and row.solver.decode(), row.sweeps, row.setup_seconds)
                       for row in table[:-1]]
        self.is_symmetric = holds("solver_is_symmetric", self._handle)
        self.is_linear = holds("solver_is_linear", self._handle)

    def _in_turn(self, work: Callable[[], Any]) -> Any:
        def take_turn() -> Any:
            with self._turns.take():
                return work()

        self._turns.check()
        return interruptible(take_turn)()

    def solve(self, b: ArrayLike | None = None, x0: ArrayLike | None = None,
              callback: Callable[..., Any] | None = None) -> tuple[Reals, Any]:
        """Returns x and the record; or, for columns of b, columns and a list of records.

        b defaults to the problem's own. `callback(iteration, residual)` follows each step, and
        ends the solve with the status "stopped" by returning True. Any other end without a
        solution raises NotSolved.
        """
        shape = (self.problem.size, None)[:2 if b is not None and np.ndim(b) == 2 else 1]
        loads = None if b is None else np.asfortranarray(reals("the right-hand side", b, *shape))
        x = np.zeros(self.problem.size if loads is None else loads.shape, order="F")
        if x0 is not None:
            x[...] = reals("x0", x0, *x.shape)
        watch = monitor(callback)

        def work() -> list[Record]:
            records = make_records()
            library().cairn_solver_set_monitor(self._handle, watch, None)
            call("solver_solve_from", self._handle, x.shape[1] if x.ndim == 2 else 1,
                 address(loads), address(None if x0 is None else x), address(x), records)
            found = read_records(records)
            if any(record["switched_from"] for record in found):
                self._look()
            return found

        found = [require_answer(record, x) for record in self._in_turn(work)]
        return x, found if x.ndim == 2 else found[0]

    def update(self, system: Any, **options: object) -> None:
        """Takes new values for the same unknowns, and keeps the algebraic prolongations.

        A matrix or a Mesh is described as at first, but for the options that are given here.
        """
        on_mesh = system is None or isinstance(system, (Mesh, str, os.PathLike))
        described = {key: value for key, value in self._described.items()
                     if key == "threads" or (key in NODE_KEYWORDS) != on_mesh}
        described = options if isinstance(system, Problem) else described | options

        def work() -> None:
            problem = Problem(system, None, **described)
            call("solver_update", self._handle, problem._handle)
            self.problem = problem
            self._described.update(options)
            self._look()

        self._in_turn(work)

    def apply(self, r: ArrayLike) -> Reals:
        """One application of the preconditioner."""
        given = reals("the vector", np.ravel(r), self.problem.size)
        z = np.empty_like(given)
        apply = library().cairn_solver_apply
        with self._turns.take():
            briefly(functools.partial(apply, self._handle, address(given), address(z)))
        return z

    def _open(self, number: int) -> Level:
        matrix, below = Csr(), Coarsening()
        call("solver_open_level", self._handle, number, ctypes.byref(matrix), ctypes.byref(below))
        labels = copy_from(below.aggregates, matrix.rows, np.int32) if below.aggregates else None
        _, _, coarsening, solver, _, seconds = self._table[number]
        return Level(matrix.to_scipy(), below.prolongation.to_scipy(below.columns), labels,
                     coarsening, solver, seconds)

    @property
    def levels(self) -> list[Level]:
        """Copies of the levels, finest first. The first use costs a second setup."""

        def work() -> list[Level]:
            if self._levels is None:
                self._levels = [self._open(number) for number in range(len(self._table))]
            return self._levels

        return list(self._in_turn(work))

    def __repr__(self) -> str:
        lines = [("level", "unknowns", "nonzeros", "per row", "setup (s)", "coarsening", "solver")]
        for number, (rows, entries, coarsening, solver, sweeps, seconds) in enumerate(self._table):
            lines.append((str(number), str(rows), str(entries), f"{entries / max(rows, 1):.1f}",
                          f"{seconds:.4f}" if solver else "-", coarsening or "-",
                          f"{solver} x {sweeps}" if sweeps > 1 else solver or "-"))
        widths = [max(map(len, column)) for column in zip(*lines)]
        text = ["  ".join(cell.rjust(width) if k < 5 else cell.ljust(width)
                          for k, (cell, width) in enumerate(zip(line, widths))).rstrip()
                for line in lines]
        complexity = sum(row[1] for row in self._table) / max(self._table[0][1], 1)
        return "\n".join([*text, f"operator complexity {complexity:.2f}"])

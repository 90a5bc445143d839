"""Cairn as a preconditioner in PETSc, on one rank or several:

    -pc_type python -pc_python_type cairn.petsc.Preconditioner

    -pc_cairn_pc SPEC     the method, as for --pc
    -pc_cairn_threads N
    -pc_cairn_reuse       keep the prolongations when the matrix gets new values

It goes by the block size and the near-null space of the matrix.
"""

import atexit
import ctypes
import warnings
from typing import Any

from petsc4py import PETSc

from ._library import CairnError
from ._solver import Solver


_pc_handles: list[int] = []


@atexit.register
def _leave_petsc() -> None:
    """petsc4py 3.18 destroys what is left once Python has ended, and crashes on a Python PC."""
    for handle in list(_pc_handles):
        ctypes.PyDLL(PETSc.__file__).PCSetType(ctypes.c_void_p(handle), b"none")


class Preconditioner:
    """The context of a PC of the type python. The keywords are those of a Solver."""

    def __init__(self, reuse: bool = False, **options: object) -> None:
        self.reuse = reuse
        self.options = options
        self.solver: Solver | None = None

    def create(self, pc: Any) -> None:
        _pc_handles.append(pc.handle)

    def destroy(self, pc: Any) -> None:
        self.reset(pc)
        if pc.handle in _pc_handles:
            _pc_handles.remove(pc.handle)

    def setFromOptions(self, pc: Any) -> None:
        database = PETSc.Options(f"{pc.getOptionsPrefix() or ''}pc_cairn_")
        given = {key: database.getString(key) for key in ("pc", "threads") if key in database}
        if any(self.options.get(key) != value for key, value in given.items()):
            self.options.update(given)
            self.solver = None
        self.reuse = database.getBool("reuse", self.reuse)

    def setUp(self, pc: Any) -> None:
        _, matrix = pc.getOperators()
        if self.reuse and self.solver is not None and matrix.getSizes() == self._sizes:
            self.solver.update(matrix)
            return
        self.solver = None
        self.solver = Solver(matrix, **self.options)
        self._sizes: object = matrix.getSizes()
        if not self.solver.is_linear:
            warnings.warn("this method of Cairn's is not linear, and so needs a flexible "
                          "iteration such as -ksp_type fgmres")

    def _ready(self, pc: Any) -> Solver:
        if self.solver is None:
            self.setUp(pc)
        assert self.solver is not None
        return self.solver

    def apply(self, pc: Any, r: Any, z: Any) -> None:
        z.array_w[:] = self._ready(pc).apply(r.array_r)

    def applyTranspose(self, pc: Any, r: Any, z: Any) -> None:
        if not self._ready(pc).is_symmetric:
            raise CairnError("inapplicable", "a method that is not symmetric has no transpose")
        self.apply(pc, r, z)

    def view(self, pc: Any, viewer: Any) -> None:
        if self.solver is not None and viewer.getType() == "ascii":
            for line in repr(self.solver).splitlines():
                viewer.printfASCII(f"  {line}\n")

    def reset(self, pc: Any) -> None:
        self.solver = None

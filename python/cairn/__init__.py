"""Cairn's solvers and agglomeration, on NumPy arrays and SciPy or PETSc matrices."""

from ._library import CairnError, NotSolved, Record
from ._mesh import Mesh
from ._method import Method
from ._problem import Problem, read_mesh
from ._solver import Level, Solver
from ._tasks import agglomerate, compare, explain, preconditioner, solve, solve_many, spectrum

__all__ = [
    "CairnError",
    "Level",
    "Mesh",
    "Method",
    "NotSolved",
    "Problem",
    "Record",
    "Solver",
    "agglomerate",
    "compare",
    "explain",
    "preconditioner",
    "read_mesh",
    "solve",
    "solve_many",
    "spectrum",
]

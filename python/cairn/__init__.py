"""Cairn's solvers and agglomeration, on NumPy arrays and SciPy matrices."""

from ._library import CairnError, NotSolved, Record
from ._problem import Mesh
from ._tasks import agglomerate, compare, preconditioner, solve, solve_many

__all__ = [
    "CairnError",
    "Mesh",
    "NotSolved",
    "Record",
    "agglomerate",
    "compare",
    "preconditioner",
    "solve",
    "solve_many",
]

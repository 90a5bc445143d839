"""One's own method, and the structures through which the library calls its parts."""

import ctypes
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import scipy.sparse

from ._arrays import Csr, Reals, address, copy_from, indices, reals
from ._callbacks import parameters_of
from ._library import CairnError
from ._work import guarded

# The keywords of a task that make a Method.
PART_KEYWORDS = ("prolongations", "aggregates", "smoother", "preconditioner")

_FAILED = 6


@dataclass(frozen=True)
class Method:
    """One's own method, for `pc`: a whole preconditioner, or parts of Cairn's cycle.

    prolongations: a matrix for each level, finest first; or a function of a level's A, and
        perhaps its number, that gives the matrix, or None to give no more.
    aggregates: likewise, as the number of each unknown's aggregate, or -1 for none.
    smoother: a function of a level's A that gives M for the sweep x += M (b - A x), or a pair
        for before and after the coarse correction.
    preconditioner: M itself, or a function of A that gives it.
    pc: the built-in method whose parts are replaced, with its keys.

    An M is a matrix or a LinearOperator, or if a function gives it, also a function of a vector.
    """

    name: str = "own"
    prolongations: Any = None
    aggregates: Any = None
    smoother: Any = None
    preconditioner: Any = None
    pc: str | None = None


class Coarsening(ctypes.Structure):
    _fields_ = [("prolongation", Csr), ("columns", ctypes.c_int32), ("aggregates", ctypes.c_void_p)]


_SetUp = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.POINTER(Csr),
                          ctypes.POINTER(ctypes.c_void_p), ctypes.c_void_p)
_Apply = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_void_p)
_Destroy = ctypes.CFUNCTYPE(None, ctypes.c_void_p)
_Coarsen = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_void_p, ctypes.c_int, ctypes.POINTER(Csr),
                            ctypes.POINTER(Coarsening), ctypes.c_void_p)


class _Inverse:
    """An M that has been set up. The library knows it by its id, and `owner` keeps it."""

    alive: "weakref.WeakValueDictionary[int, _Inverse]" = weakref.WeakValueDictionary()

    def __init__(self, name: str, given: Any, size: int, owner: set["_Inverse"]) -> None:
        if getattr(given, "shape", (size, size)) != (size, size):
            raise CairnError("input", f"the {name} has the shape {given.shape}, for {size} rows")
        if not callable(given) and not hasattr(given, "shape"):
            raise CairnError("input", f"the {name} must be a matrix, a LinearOperator or a "
                             f"function of a vector, not {type(given).__name__}")
        self.name, self.size, self.owner = name, size, owner
        self.function: Callable[[Reals], Any] = given if callable(given) else given.dot
        owner.add(self)
        self.alive[id(self)] = self


def _multiply(state: int, r: int, z: int) -> bool:
    inverse = _Inverse.alive[state]
    image = np.ravel(inverse.function(copy_from(r, inverse.size, np.float64)))
    checked = reals(f"the result of the {inverse.name}", image, inverse.size)
    ctypes.memmove(z, checked.ctypes.data, checked.nbytes)
    return True


_multiply_guarded = guarded(_multiply, False)


def _apply(state: int, r: int, z: int) -> None:
    if not _multiply_guarded(state, r, z):
        ctypes.memset(z, 0, 8 * _Inverse.alive[state].size)


def _destroy(state: int) -> None:
    inverse = _Inverse.alive.get(state)
    if inverse is not None:
        inverse.owner.discard(inverse)


# The library may call these for as long as any solver lasts.
_APPLY, _DESTROY = _Apply(_apply), _Destroy(_destroy)


class _Preconditioner(ctypes.Structure):
    _fields_ = [
        ("name", ctypes.c_char_p),
        ("context", ctypes.c_void_p),
        ("set_up", _SetUp),
        ("apply", _Apply),
        ("destroy", _Destroy),
        ("is_symmetric", ctypes.c_bool),
        ("is_linear", ctypes.c_bool),
    ]


def _preconditioner(name: str, make: Callable[[Csr], object]) -> Any:
    owner: set[_Inverse] = set()

    def set_up(context: object, matrix: Any, state: Any, error: object) -> int:
        state[0] = id(_Inverse(name, make(matrix[0]), matrix[0].rows, owner))
        return 0

    return ctypes.pointer(_Preconditioner(set_up=_SetUp(guarded(set_up, _FAILED)), apply=_APPLY,
                                          destroy=_DESTROY))


def _smoothers(make: Any) -> tuple[Any, Any]:
    """The library sets up the second right after the first."""
    if not callable(make) or hasattr(make, "shape"):
        raise CairnError("input", "smoother must be a function of a level's matrix")
    waiting: list[object] = []

    def make_first(matrix: Csr) -> object:
        made = make(matrix.to_scipy())
        before, waiting[:] = (made[0], made[1:]) if isinstance(made, tuple) else (made, [made])
        if len(waiting) != 1:
            raise CairnError("input", "smoother must give one sweep, or a pair")
        return before

    return (_preconditioner("smoother", make_first),
            _preconditioner("smoother", lambda matrix: waiting.pop()))


def _listed(levels: Any, dimensions: int) -> list[Any] | None:
    """None for a function. A lone matrix or array of labels is one level."""
    if callable(levels) and not hasattr(levels, "shape"):
        return None
    if not isinstance(levels, Sequence):
        return list(levels) if np.ndim(levels) > dimensions else [levels]
    return [levels] if len(levels) > 0 and np.isscalar(levels[0]) else list(levels)


def _coarsener(levels: Any, listed: list[Any] | None, are_aggregates: bool) -> Any:
    takes_level = listed is None and len(parameters_of(levels) or ()) == 2
    kept: list[object] = []

    def coarsen(context: object, level: int, matrix: Any, result: Any, error: object) -> int:
        if listed is None:
            given = levels(*(matrix[0].to_scipy(), level)[:1 + takes_level])
        else:
            given = listed[level] if level < len(listed) else None
        if given is not None and are_aggregates:
            labels = indices(f"aggregates of level {level}", given, matrix[0].rows)
            kept[:], result[0].aggregates = [labels], address(labels)
        elif given is not None:
            if not scipy.sparse.issparse(given):
                given = reals(f"the prolongation of level {level}", given, None, None)
            view = Csr.of("the prolongation", scipy.sparse.csr_matrix(given))
            kept[:], result[0].prolongation, result[0].columns = [view], view, given.shape[1]
        return 0

    return _Coarsen(guarded(coarsen, _FAILED))


class MethodStructure(ctypes.Structure):
    """Keeps what it points to."""

    _fields_ = [
        ("name", ctypes.c_char_p),
        ("preconditioner", ctypes.POINTER(_Preconditioner)),
        ("pc", ctypes.c_char_p),
        ("coarsen", _Coarsen),
        ("context", ctypes.c_void_p),
        ("smoother", ctypes.POINTER(_Preconditioner)),
        ("post_smoother", ctypes.POINTER(_Preconditioner)),
        ("trusts_flags", ctypes.c_bool),
    ]

    def __init__(self, method: Method) -> None:
        super().__init__(str(method.name).encode())
        whole, pc = method.preconditioner, method.pc
        if whole is not None:
            if pc is not None:
                raise CairnError("input", "pc has no effect on a whole preconditioner")
            is_ready = hasattr(whole, "shape") or not callable(whole)
            self.preconditioner = _preconditioner(
                "preconditioner", lambda matrix: whole if is_ready else whole(matrix.to_scipy()))
        if method.smoother is not None:
            self.smoother, self.post_smoother = _smoothers(method.smoother)
        are_aggregates = method.aggregates is not None
        if are_aggregates and method.prolongations is not None:
            raise CairnError("input", "give prolongations or aggregates, and not both")
        levels = method.aggregates if are_aggregates else method.prolongations
        if levels is not None:
            listed = _listed(levels, 1 if are_aggregates else 2)
            self.coarsen = _coarsener(levels, listed, are_aggregates)
            if listed is not None:  # all are used however small, and the last is solved exactly
                name, _, keys = ("amg" if pc in (None, "auto") else str(pc)).partition(":")
                pc = f"{name}:levels={len(listed) + 1}{',' if keys else ''}{keys}"
        self.pc = None if pc is None else pc.encode()

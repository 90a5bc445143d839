"""From keyword arguments to the library's options, whose values are texts."""

import ctypes
import functools
import os
import tempfile
import weakref
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ._arrays import Reals, reals
from ._callbacks import coefficient, monitor
from ._library import CairnError, Handle, call, holds, library
from ._matrix import NODE_KEYWORDS
from ._mesh import Mesh
from ._method import PART_KEYWORDS, Method, MethodStructure
from ._work import listener, note

_TEXT = (str, bytes, os.PathLike)


class _OptionInfo(ctypes.Structure):
    _fields_ = [
        *((name, ctypes.c_char_p) for name in ("section", "name", "values", "fallback", "help")),
        ("is_flag", ctypes.c_bool),
        ("repeats", ctypes.c_bool),
    ]


@functools.cache
def _known(task: str) -> dict[str, _OptionInfo]:
    options = Handle("options", f"{task}_options")
    found: dict[str, _OptionInfo] = {}
    index = 0
    while holds("options_describe", options, index, ctypes.byref(info := _OptionInfo())):
        found[info.name.decode()] = info
        index += 1
    return found


def describes_problem(keyword: str) -> bool | None:
    """Whether the keyword describes the problem, or the run; None if `solve` has no such."""
    if keyword in (*PART_KEYWORDS, "callback"):
        return False
    info = _known("solve").get(keyword.replace("_", "-"))
    return None if info is None else info.section not in (b"Solver", b"Output")


def _items(name: str, value: object) -> list[object]:
    if isinstance(value, _TEXT):
        return [value]
    if isinstance(value, Sequence):
        return list(value)
    if hasattr(value, "__array__"):
        return list(np.atleast_1d(np.asarray(value)))
    if isinstance(value, Iterable):
        raise CairnError("input", f"--{name}: give a list, not a {type(value).__name__}")
    return [value]


def _is_sequence(value: object) -> bool:
    return not isinstance(value, _TEXT) and isinstance(value, Iterable)


def _text(name: str, value: object) -> bytes:
    if isinstance(value, (bool, np.bool_)):
        return b"yes" if value else b"no"
    text = os.fsencode(value if isinstance(value, _TEXT) else str(value))
    if b"\0" in text:
        raise CairnError("input", f"--{name}: the value holds a zero byte")
    return text


def _repeats_option(items: list[object]) -> bool:
    """A number may come first, as the value wherever the texts after it name no part."""
    if any(_is_sequence(item) for item in items):
        return False
    return all(isinstance(item, _TEXT) for item in items) or all(
        isinstance(item, str) and "=" in item for item in items[1:])


def _tensor_text(kappa: Reals, dim: int) -> str:
    if kappa.ndim == 2:
        if np.abs(kappa - kappa.T).max() > 1e-12 * np.abs(kappa).max():
            raise CairnError("input", "--kappa: the tensor is not symmetric")
        kappa = np.concatenate([np.diag(kappa), kappa[np.triu_indices(dim, 1)]])
    return f"[{','.join(repr(float(entry)) for entry in kappa)}]"


def _save_columns(options: Handle, columns: Reals) -> str:
    """The library takes values for cells from files. These last as long as the options."""
    folder = tempfile.TemporaryDirectory(prefix="cairn-")
    weakref.finalize(options, folder.cleanup)
    paths = [os.path.join(folder.name, f"kappa{axis}") for axis in range(len(columns))]
    for path, column in zip(paths, columns):
        np.savetxt(path, column, fmt="%.17g")
    return ",".join(paths)


def _kappa_option(options: Handle, items: list[object], mesh: Mesh) -> tuple[str, str]:
    """The option that says what these numbers do: a tensor, or values for the cells."""
    try:
        numbers = np.array(items)
    except ValueError as cause:
        raise CairnError("input", "--kappa: the rows differ in length") from cause
    if numbers.dtype.kind not in "iuf":
        raise CairnError("input", "--kappa: give real numbers alone, or texts such as '2=[1,100]'")
    kappa = numbers.astype(np.float64)
    dim = reals("points", mesh.points, None, None).shape[1]
    cells = len(reals("cells", mesh.cells, None, None))
    is_tensor = kappa.shape in [(dim,), (dim * (dim + 1) // 2,), (dim, dim)]
    is_by_cell = kappa.shape in [(cells,), (cells, 1), (cells, dim)]
    if is_tensor and is_by_cell:
        raise CairnError("input", f"--kappa: on {cells} cells the shape {kappa.shape} may be a "
                         "tensor or values for the cells; write a tensor as a text, such as "
                         f"'[1,100]', and give a value for each cell the shape ({cells}, 1)")
    if not is_tensor and not is_by_cell:
        raise CairnError("input", f"--kappa: the shape {kappa.shape} is neither that of a tensor "
                         f"in {dim}D nor that of a value or a diagonal for each of {cells} cells")
    if not np.isfinite(kappa).all() or (is_by_cell and kappa.min() <= 0):
        raise CairnError("input", "--kappa: the values must be finite, and for cells positive")
    if is_tensor:
        return "kappa", _tensor_text(kappa, dim)
    return "kappa-file", _save_columns(options, kappa.reshape(cells, -1).T)


def _attach_methods(task: str, options: Handle, given: dict[str, Any]) -> None:
    """Takes one's own methods, and the keywords that make one, out of what is given."""
    pc = given.pop("pc", None)
    entries = [] if pc is None else list(pc) if isinstance(pc, (list, tuple)) else [pc]
    names = [entry for entry in entries if not isinstance(entry, Method)]
    methods = [entry for entry in entries if isinstance(entry, Method)]
    if any(callable(name) or np.ndim(name) == 2 for name in names):
        raise CairnError("input", "pc takes names and Methods; use Method(preconditioner=...)")
    parts = {key: part for key in PART_KEYWORDS if (part := given.pop(key, None)) is not None}
    if parts:
        base = names.pop() if task != "compare" and len(names) == 1 else None
        methods.append(Method(**parts, pc=base))
    if names:
        given["pc"] = names if isinstance(pc, (list, tuple)) else pc
    structures = [MethodStructure(method) for method in methods]
    array = (MethodStructure * len(methods))(*structures)
    options.kept += [structures, array]
    call("options_set_methods", options, array, len(methods), bool(entries))


def make_options(task: str, keywords: Mapping[str, object], system: object) -> Handle:
    """A list of texts repeats an option, and an underscore stands for a dash."""
    options = Handle("options", f"{task}_options")
    library().cairn_options_listen(options, listener, None)
    given: dict[str, Any] = dict(keywords)
    if task in ("solve", "compare", "spectrum", "explain"):
        _attach_methods(task, options, given)
    if task in ("solve", "compare"):
        options.kept.append(monitor(given.pop("callback", None)))
        library().cairn_options_set_monitor(options, options.kept[-1], None)
    for keyword, value in given.items():
        if keyword in NODE_KEYWORDS and task != "agglomerate":
            continue  # the problem takes these, as arrays
        name = keyword.replace("_", "-")
        if callable(value):
            if system is not None and not isinstance(system, Mesh):
                raise CairnError("input", f"--{name} takes no function with a matrix")
            options.kept.append(coefficient(name, value))
            call("options_set_function", options, name.encode(), options.kept[-1], None)
            continue
        items = _items(name, value)
        if not _repeats_option(items):
            if name != "kappa" or not isinstance(system, Mesh):
                raise CairnError("input", f"--{name} takes no sequence of numbers; "
                                 "only kappa does, on a Mesh")
            name, text = _kappa_option(options, items, system)
            if name == "kappa-file" and "kappa_file" in given:
                raise CairnError("input", "--kappa has values for the cells, and so has kappa_file")
            items = [text]
        elif len(items) > 1 and name in _known(task) and not _known(task)[name].repeats:
            raise CairnError("input", f"--{name} takes one value, not a list of {len(items)}")
        elif name == "kappa" and any("=" not in str(item) for item in items[1:]):
            note("a kappa that names no region replaces those before it; "
                 "a tensor of formulas is one text, such as '[1,1+x]'")
        for item in items:
            call("options_set", options, name.encode(), _text(name, item))
    return options

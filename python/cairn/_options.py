"""From keyword arguments to the library's options, whose values are texts."""

import ctypes
import os
import tempfile
import warnings
import weakref
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ._library import CairnError, Handle, call, create_options, library
from ._problem import NODE_KEYWORDS, Mesh, Reals, reals

_TEXT = (str, bytes, os.PathLike)


class _OptionInfo(ctypes.Structure):
    _fields_ = [
        *((name, ctypes.c_char_p) for name in ("section", "name", "values", "fallback", "help")),
        ("is_flag", ctypes.c_bool),
        ("repeats", ctypes.c_bool),
    ]


def _is_single(options: Handle, name: str) -> bool:
    """Whether this is an option that a second value would replace."""
    describe = library().cairn_options_describe
    describe.restype = ctypes.c_bool
    info = _OptionInfo()
    index = 0
    while describe(options, index, ctypes.byref(info)):
        if info.name.decode() == name:
            return not info.repeats
        index += 1
    return False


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


def make_options(task: str, given: Mapping[str, object], system: object) -> Handle:
    """A list of texts repeats an option, and an underscore stands for a dash."""
    options = create_options(task)
    for keyword, value in given.items():
        if keyword in NODE_KEYWORDS and task != "agglomerate":
            continue  # the problem takes these, as arrays
        name = keyword.replace("_", "-")
        items = _items(name, value)
        if not _repeats_option(items):
            if name != "kappa" or not isinstance(system, Mesh):
                raise CairnError("input", f"--{name} takes no sequence of numbers; "
                                 "only kappa does, on a Mesh")
            name, text = _kappa_option(options, items, system)
            if name == "kappa-file" and "kappa_file" in given:
                raise CairnError("input", "--kappa has values for the cells, and so has kappa_file")
            items = [text]
        elif len(items) > 1 and _is_single(options, name):
            raise CairnError("input", f"--{name} takes one value, not a list of {len(items)}")
        elif name == "kappa" and any("=" not in str(item) for item in items[1:]):
            warnings.warn("a kappa that names no region replaces those before it; "
                          "a tensor of formulas is one text, such as '[1,1+x]'", stacklevel=4)
        for item in items:
            call("options_set", options, name.encode(), _text(name, item))
    return options

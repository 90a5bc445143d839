#!/usr/bin/env python3
"""Checks the layout that docs/architecture.md describes. Run from the project's root."""
import re
import sys
from collections import Counter
from collections.abc import Iterator
from graphlib import CycleError, TopologicalSorter
from pathlib import Path

# A layer may use itself and those before it.
LAYERS = """lib/include lib/core lib/linalg lib/mesh lib/io
    lib/fem/problem lib/fem/space lib/fem/polytopal lib/fem/assembly lib/fem/immersed lib/fem
    lib/system lib/krylov lib/multilevel lib/geometric agglom/partition agglom/shape agglom/amg
    lib/baseline lib/parallel lib/run lib/report lib/tasks lib/study apps""".split()
MESH_LAYERS = [layer for layer in LAYERS if re.match(r"lib/(mesh|io|fem)", layer)]
MESH_FREE_LAYERS = ["lib/krylov", "lib/multilevel"]
MOST_SOURCES = 24

NOT_CODE = re.compile(r"""/\*.*?\*/|"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'""", re.DOTALL)
DEFINITION = re.compile(
    r"^(?![^(=\n]*\b(?:static|extern|typedef|enum|SPECIALISED)\b)\w[\w *]*?\b(\w+)"
    r"(?:\([^;{]*\) \{|(?:\[\])? =)", re.MULTILINE)
# A call, or a compound name that is no member: plain words are mostly local variables.
USE = re.compile(r"(?<![\w.>])([a-z]+(?=\()|[a-z0-9]+_\w+)")


def layer_of(path: Path) -> str:
    return max((layer for layer in LAYERS if path.is_relative_to(layer)), key=len)


def includes_of(path: Path) -> Iterator[Path]:
    for name in re.findall(r'^#include "(.*)"', path.read_text(), re.MULTILINE):
        yield from (root / name for root in (Path("lib"), Path()) if (root / name).exists())


def find_calls(sources: list[Path]) -> dict[Path, set[Path]]:
    code = {source: NOT_CODE.sub("", source.read_text()) for source in sources}
    home = {name: source for source in sources for name in DEFINITION.findall(code[source])}
    calls = {}
    for source in sources:
        own = re.findall(r"^(?:\w+ )?(?:static|SPECIALISED) [\w *]*?(\w+)[([]", code[source],
                         re.MULTILINE)
        names = set(USE.findall(code[source])).difference(own)
        calls[source] = {home[name] for name in names if name in home} - {source}
    return calls


def check_use(user: Path, used: Path) -> Iterator[str]:
    layer, other = layer_of(user), layer_of(used)
    if LAYERS.index(other) > LAYERS.index(layer):
        yield f"{user} uses {used}, which is built on it"
    if layer in MESH_FREE_LAYERS and other in MESH_LAYERS:
        yield f"{user} uses {used}, but must know no mesh"


def find_faults() -> Iterator[str]:
    files = sorted(path for root in ("lib", "agglom", "apps") for path in Path(root).rglob("*.[ch]")
                   if not path.is_relative_to("apps/examples"))
    sources = [path for path in files if path.suffix == ".c"]
    calls = find_calls(sources)
    for path in files:
        for header in includes_of(path):
            if layer_of(path) == "apps":
                yield f"{path} includes {header}, which is not public"
            yield from check_use(path, header)
        for callee in calls.get(path, ()):
            yield from check_use(path, callee)
    try:
        TopologicalSorter(calls).prepare()
    except CycleError as circle:
        yield "these call each other: " + " <- ".join(map(str, circle.args[1]))
    headers = [path for path in files if path.suffix == ".h"] + list(Path("tests").rglob("*.h"))
    for name, count in Counter(header.name for header in headers).items():
        if count > 1:
            yield f"{count} headers are named {name}"
    for folder, count in Counter(source.parent for source in sources).items():
        if count > MOST_SOURCES:
            yield f"{folder} has {count} sources, and wants dividing"


if __name__ == "__main__":
    faults = list(find_faults())
    for fault in faults:
        print("lint:", fault, file=sys.stderr)
    sys.exit(bool(faults))

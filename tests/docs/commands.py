#!/usr/bin/env python3
"""Runs the commands of the README and the manual as they are printed, and follows their links.

Usage: commands.py BUILD_FOLDER [PAGE...]. docs/extending.md states the conventions.
"""

import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]
COMMAND = re.compile(r"(cairn|mpirun|\./run) ")
BUILD_STEP = re.compile(r"\./run (build|test|package|fuzz)\b")
NOT_RUN = re.compile(r"\s# (long|needs)\b")
ASSIGNMENT = re.compile(r"([A-Z_]+)=(\S*)$")
EXIT_STATUS = re.compile(r"\s# exit status (\d)")
TIME_LIMIT = 100  # seconds for one command; then a long one has not been marked
MPI_ENVIRONMENT = {
    "OMPI_ALLOW_RUN_AS_ROOT": "1",
    "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
    "OMPI_MCA_rmaps_base_oversubscribe": "1",
    "OMPI_MCA_mpi_yield_when_idle": "1",
}


class Step(NamedTuple):
    """A command, or the text of a file that the page tells its reader to save."""

    line: int
    text: str
    file_name: str | None = None


def steps_of(page: str) -> Iterator[Step]:
    pattern = r"^```ini\n(?P<ini>(?s:.*?))^```|^```sh\n(?P<sh>(?s:.*?))^```|^```(?s:.*?)^```"
    for block in re.finditer(pattern + r"|(?P<indented>(^    .*\n)+)", page, re.MULTILINE):
        before = page[: block.start()]
        line = before.count("\n") + 1
        if block["ini"]:
            names = re.findall(r"`([\w-]+\.ini)`", before.rstrip().rsplit("\n\n", 1)[-1])
            if names:
                yield Step(line, block["ini"], names[-1])
        commands = block["sh"] or block["indented"] or ""
        variables = ""
        for command in re.finditer(r"\S(.*\\\n)*.*", commands):
            if ASSIGNMENT.match(command[0]):
                variables += f"{command[0]}\n"
            elif COMMAND.match(command[0]) and not BUILD_STEP.match(command[0]):
                yield Step(line + commands[: command.start()].count("\n"), variables + command[0])


def shell(command: str, folder: Path) -> subprocess.CompletedProcess[str]:
    return subprocess.run(
        ["timeout", str(TIME_LIMIT), "bash", "-o", "pipefail", "-c", command],
        cwd=folder,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        text=True,
        check=False,
    )


def fault_in_options(command: str, folder: Path) -> str | None:
    """For a command that is not run: its help must at least know its options."""
    call = re.search(r"(?:cairn|\./run) (\S+)([^#]*)", command)
    if call is None:
        return None
    result = shell(f"cairn {call[1]} --help", folder)
    known = re.findall(r"^  (--[\w-]+)", result.stdout, re.MULTILINE)
    unknown = [name for name in re.findall(r" (--[\w-]+)", call[2]) if name not in known]
    return result.stderr or (f"unknown option {unknown[0]}" if unknown else None)


def fault_in_command(command: str, folder: Path) -> str | None:
    if NOT_RUN.search(command):
        print(f"not run  {command}")
        return fault_in_options(command, folder)
    start = time.monotonic()
    result = shell(command, folder)
    print(f"{time.monotonic() - start:5.2f} s  {command}")
    stated = EXIT_STATUS.search(command)
    if result.returncode == (int(stated[1]) if stated else 0):
        return None
    return f"exit status {result.returncode}: {result.stderr}"


def faults_in_links(page: Path) -> Iterator[str]:
    for target, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
        path = page.parent / target if target else page
        if not path.exists():
            yield f"{page}: a link leads to {target}, which is missing"
        elif anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text().lower(), re.MULTILINE)
            if anchor not in [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]:
                yield f"{page}: {target} has no heading #{anchor}"


def faults_in_commands(page: Path, cairn: Path) -> Iterator[str]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "data").symlink_to(ROOT / "data")
        (folder / "run").symlink_to(cairn)
        for step in steps_of(page.read_text()):
            if step.file_name:
                (folder / step.file_name).write_text(step.text)
            elif fault := fault_in_command(step.text, folder):
                yield f"{page}:{step.line}: {step.text}\n    {fault.strip()}"


def main() -> int:
    build = Path(sys.argv[1]).resolve()
    os.environ.update(MPI_ENVIRONMENT, PATH=f"{build}:{os.environ['PATH']}")
    pages = [Path(name) for name in sys.argv[2:]]
    faults: list[str] = []
    for page in pages or [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]:
        print(f"{page}:")
        faults += [*faults_in_links(page), *faults_in_commands(page, build / "cairn")]
    for fault in faults:
        print(f"FAILED {fault}")
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())

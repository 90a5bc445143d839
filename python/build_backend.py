"""What pip calls to build the package (PEP 517 and 660). It needs the standard library and CMake.

The library is compiled in a temporary folder, unless --config-settings library=FILE names one.
"""

import base64
import contextlib
import hashlib
import io
import os
import re
import shutil
import subprocess
import sysconfig
import tarfile
import tempfile
import zipfile
from pathlib import Path

Settings = dict[str, str] | None

ROOT = Path(__file__).resolve().parents[1]
SOURCES = ("CMakeLists.txt", "README.md", "pyproject.toml", "run", "agglom", "apps", "cmake", "lib",
           "python")

# Importing this file has left its bytecode in the checkout.
with contextlib.suppress(OSError):
    for cached in (ROOT / "python" / "__pycache__").glob("build_backend.*"):
        cached.unlink()
    (ROOT / "python" / "__pycache__").rmdir()


def _version() -> str:
    project = (ROOT / "CMakeLists.txt").read_text()
    return str(re.findall(r"project\(Cairn VERSION (\S+)", project)[0])


def _metadata() -> bytes:
    return f"""Metadata-Version: 2.1
Name: cairn
Version: {_version()}
Summary: The Cairn multigrid toolkit, for NumPy, SciPy and PETSc
Requires-Python: >=3.10
Requires-Dist: numpy
Requires-Dist: scipy
""".encode()


def _compile(folder: Path) -> bytes:
    configure = ["cmake", "-S", str(ROOT), "-B", str(folder), "-DCAIRN_INSTALL=OFF"]
    if shutil.which("ninja"):
        configure.append("-GNinja")
    # Debian's hypre is linked to Open MPI, whichever MPI is the default.
    if os.path.realpath(shutil.which("mpicc") or "") == "/usr/bin/mpicc.mpich":
        configure += [f"-DMPI_C_COMPILER={path}" for path in Path("/usr/bin").glob("mpicc.openmpi")]
    # The isolation that pip sets up would break a CMake that was itself installed by pip.
    environment = {name: value for name, value in os.environ.items()
                   if name not in ("PYTHONPATH", "PYTHONNOUSERSITE")}
    try:
        subprocess.run(configure, env=environment, check=True)
    except (OSError, subprocess.CalledProcessError) as cause:
        packages = re.findall(r"^build_packages=\(([^)]*)", (ROOT / "run").read_text(), re.M)[0]
        raise SystemExit(f"Cairn could not be configured: {cause}\nIt needs these Debian packages, "
                         f"or your system's equivalents: {' '.join(packages.split())}") from None
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    subprocess.run(["cmake", "--build", str(folder), "--target", "cairn", "--parallel", jobs],
                   env=environment, check=True)
    return (folder / "libcairn.so").read_bytes()


def _library(settings: Settings) -> bytes:
    if settings and "library" in settings:
        return Path(settings["library"]).read_bytes()
    with tempfile.TemporaryDirectory(prefix="cairn-") as folder:
        return _compile(Path(folder))


def _write_wheel(folder: str, files: dict[str, bytes]) -> str:
    tag = "py3-none-" + re.sub(r"\W", "_", sysconfig.get_platform())
    about = f"cairn-{_version()}.dist-info"
    files[f"{about}/METADATA"] = _metadata()
    files[f"{about}/WHEEL"] = (
        f"Wheel-Version: 1.0\nGenerator: cairn\nRoot-Is-Purelib: false\nTag: {tag}\n".encode())
    record = ""
    for path, content in files.items():
        digest = base64.urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
        record += f"{path},sha256={digest},{len(content)}\n"
    files[f"{about}/RECORD"] = f"{record}{about}/RECORD,,\n".encode()
    name = f"cairn-{_version()}-{tag}.whl"
    with zipfile.ZipFile(Path(folder, name), "w", zipfile.ZIP_DEFLATED) as wheel:
        for path, content in files.items():
            wheel.writestr(path, content)
    return name


def prepare_metadata_for_build_wheel(metadata_directory: str,
                                     config_settings: Settings = None) -> str:
    """So that a missing dependency shows before the compiler starts."""
    about = Path(metadata_directory, f"cairn-{_version()}.dist-info")
    about.mkdir()
    (about / "METADATA").write_bytes(_metadata())
    return about.name


def build_wheel(wheel_directory: str, config_settings: Settings = None,
                metadata_directory: str | None = None) -> str:
    package = sorted((ROOT / "python" / "cairn").iterdir())
    files = {f"cairn/{path.name}": path.read_bytes() for path in package
             if path.suffix in (".py", ".typed")}
    return _write_wheel(wheel_directory, {**files, "cairn/libcairn.so": _library(config_settings)})


def build_editable(wheel_directory: str, config_settings: Settings = None,
                   metadata_directory: str | None = None) -> str:
    """Points to the checkout, whose library is the one that ./run build makes."""
    return _write_wheel(wheel_directory, {"cairn.pth": os.fsencode(ROOT / "python") + b"\n"})


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    top = f"cairn-{_version()}"
    with tarfile.open(Path(sdist_directory, f"{top}.tar.gz"), "w:gz") as archive:
        for name in SOURCES:
            archive.add(ROOT / name, f"{top}/{name}",
                        filter=lambda member: None if "__pycache__" in member.name else member)
        about = tarfile.TarInfo(f"{top}/PKG-INFO")
        about.size = len(_metadata())
        archive.addfile(about, io.BytesIO(_metadata()))
    return f"{top}.tar.gz"

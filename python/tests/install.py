"""Installs the package as a wheel would, with the native module of a finished Cargo build.

maturin would compile the libraries a second time.
"""

import shutil
import sys
import sysconfig
import tomllib
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def install(build: Path) -> None:
    package = Path(sysconfig.get_path("platlib"), "odecert")
    shutil.rmtree(package, ignore_errors=True)
    shutil.copytree(ROOT / "python/odecert", package)
    library = "libodecert_native.dylib" if sys.platform == "darwin" else "libodecert_native.so"
    shutil.copy(build / library, package / "_native.abi3.so")
    for name, entry in tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["scripts"].items():
        module, function = entry.split(":")
        script = Path(sysconfig.get_path("scripts"), name)
        # The shell starts the interpreter, whose path may have spaces.
        start = f"#!/bin/sh\n'''exec' \"{sys.executable}\" \"$0\" \"$@\"\n'''\n"
        script.write_text(f"{start}import sys\nfrom {module} import {function}\nsys.exit({function}())\n")
        script.chmod(0o755)


if __name__ == "__main__":
    install(Path(sys.argv[1]))

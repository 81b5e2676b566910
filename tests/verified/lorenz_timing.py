"""Proves trapping problems, by default the Lorenz attractor, and prints what each checker takes for them."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

from harness import CERTS, PROGRAMS, VERIFIED


class Cost(NamedTuple):
    processor: float
    wall: float
    megabytes: float


def cost(*command: str | Path) -> Cost:
    """That of a command which must succeed. The memory is the peak of its largest process."""
    start = time.monotonic()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    child.returncode = os.waitstatus_to_exitcode(status)
    if child.returncode != 0:
        sys.exit(f"{command[0]} ends with status {child.returncode}")
    return Cost(usage.ru_utime + usage.ru_stime, time.monotonic() - start, usage.ru_maxrss / 1000)


def main() -> None:
    print("| cells | `odecert-check` | `odecert-verified` | its MB | gain from two jobs |\n|---|--:|--:|--:|--:|")
    for path in [Path(name) for name in sys.argv[1:]] or [CERTS / "lorenz/attractor.toml"]:
        with tempfile.TemporaryDirectory() as scratch:
            bundle = Path(scratch) / "proof.cert"
            cost(PROGRAMS / "odecert", "prove", path, "--no-check", "-o", bundle)
            rust = cost(PROGRAMS / "odecert-check", bundle, "--jobs", "1")
            one, two = (cost(VERIFIED, bundle, "--jobs", jobs) for jobs in ("1", "2"))
        times = f"{rust.processor:.1f} | {one.processor:.0f}"
        print(f"| `{path.stem}` | {times} | {one.megabytes:.0f} | {one.wall / two.wall:.2f} |", flush=True)


if __name__ == "__main__":
    main()

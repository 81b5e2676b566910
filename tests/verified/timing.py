"""Proves the examples that the theorem covers, and prints the processor time of both checkers on one core."""

import resource
import sys
from pathlib import Path

from harness import CERTS, PROGRAMS, VERIFIED, check, holds_truth, run, true_values


def seconds(program: Path, name: str, bundle: bytes) -> float:
    """The least of three runs, or of one if that is long."""
    times: list[float] = []
    while len(times) < 3 and sum(times) < 3:
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        report = check(program, bundle, "--jobs", "1")
        times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
        if report.verdict != "proved":
            sys.exit(f"{name}: {report.fields}")
        if not all(
            holds_truth(report.bounds[key], truth) for key, truth in true_values().get(name, {}).items()
        ):
            sys.exit(f"{name}: a bound misses its true value")
    return min(times)


def main() -> None:
    print("| problem | `odecert-check` | `odecert-verified` | ratio |\n|---|--:|--:|--:|")
    for folder in sys.argv[1:] or ["flow", "wide", "returns"]:
        for path in sorted((CERTS / folder).glob("*.toml")):
            if path.stem.startswith("unprovable") or "[periodic]" in path.read_text():
                continue
            name = f"{folder}/{path.stem}"
            bundle = run(
                PROGRAMS / "odecert", "prove", str(path), "--verified", "--no-check", "-o", "-"
            ).stdout
            theirs, ours = (
                seconds(program, name, bundle) for program in (PROGRAMS / "odecert-check", VERIFIED)
            )
            print(f"| `{name}` | {theirs:.3f} | {ours:.3f} | {ours / theirs:.1f} |", flush=True)


if __name__ == "__main__":
    main()

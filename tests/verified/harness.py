"""Runs both checkers on a bundle, and edits bundles through `odecert dump` and `odecert pack`."""

import json
import os
import subprocess
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
CERTS = ROOT / "certs"
PROGRAMS = Path(os.environ.get("ODECERT_BIN", ROOT / "target/release"))
VERIFIED = Path(os.environ.get("ODECERT_VERIFIED", ROOT / "target/verified/odecert-verified"))
STATUS = {"proved": 0, "rejected": 1, "unreadable": 2, "unsupported": 2}

Json = Any


@dataclass
class Report:
    verdict: str
    fields: Json

    @property
    def status(self) -> int:
        return STATUS[self.verdict]

    @property
    def bounds(self) -> dict[str, tuple[Fraction, Fraction]]:
        return {name: (Fraction(low), Fraction(high)) for name, (low, high) in self.fields["bounds"].items()}


def run(program: Path, *arguments: str, given: bytes = b"") -> subprocess.CompletedProcess[bytes]:
    return subprocess.run([program, *arguments], input=given, capture_output=True, check=False)


def check(program: Path, bundle: bytes, *options: str) -> Report:
    """The report of a checker. Anything but one JSON object with the status of its verdict is a crash."""
    ended = run(program, "-", "--json", *options, given=bundle)
    fields = json.loads(ended.stdout)
    assert (ended.returncode, ended.stderr) == (STATUS[fields["verdict"]], b""), ended
    assert "the check stopped" not in fields.get("error", ""), fields
    return Report(fields["verdict"], fields)


def verified(bundle: bytes, *options: str) -> Report:
    return check(VERIFIED, bundle, *options)


def reference(bundle: bytes) -> Report:
    return check(PROGRAMS / "odecert-check", bundle)


def odecert(*arguments: str, given: bytes = b"") -> bytes:
    ended = run(PROGRAMS / "odecert", *arguments, given=given)
    assert ended.returncode == 0, ended.stderr.decode()
    return ended.stdout


@cache
def bundle_of(name: str) -> bytes:
    """A shipped bundle, or else a new proof of a problem in certs/ or beside these tests."""
    shipped = CERTS / f"{name}.cert"
    if shipped.exists():
        return shipped.read_bytes()
    folder = CERTS if "/" in name else Path(__file__).parent / "problems"
    return odecert("prove", str(folder / f"{name}.toml"), "-o", "-", "--no-check", "--verified")


def dump(bundle: bytes) -> Json:
    return json.loads(odecert("dump", "-", given=bundle))


def pack(data: Json) -> bytes:
    return odecert("pack", "-", "-o", "-", given=json.dumps(data).encode())


def number(value: Fraction | int) -> Json:
    return [{"Number": str(value)}]


def name(text: str) -> Json:
    return [{"Name": text}]


def claim(data: Json) -> Json:
    (fields,) = data["statement"]["claim"].values()
    return fields


def steps(data: Json) -> list[Json]:
    return [record["Step"] for record in data["records"] if isinstance(record, dict) and "Step" in record]


@cache
def true_values() -> Json:
    return json.loads((CERTS / "expected.json").read_text())


def holds_truth(bound: tuple[Fraction, Fraction], truth: Json) -> bool:
    low, high = bound
    if "near" in truth:
        least = most = Fraction(truth["near"])
        slack = max(abs(least), Fraction(1)) / 10 ** int(truth["digits"])
    else:
        least, most, slack = (Fraction(truth[key]) for key in ("min", "max", "slack"))
    return bool(low <= least + slack and most - slack <= high)

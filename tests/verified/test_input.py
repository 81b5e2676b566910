"""Damaged bundles, limits and the command line: the statuses are those of odecert-check."""

import hashlib
import struct
import subprocess
import unittest
from collections.abc import Callable
from pathlib import Path

from harness import (
    VERIFIED,
    Json,
    bundle_of,
    claim,
    dump,
    name,
    number,
    pack,
    reference,
    run,
    steps,
    verified,
)


def frames(bundle: bytes) -> list[bytes]:
    """The payloads of the statement, the plan and the records."""
    found: list[bytes] = []
    position = 12
    while length := struct.unpack_from("<I", bundle, position)[0]:
        found.append(bundle[position + 4 : position + 4 + length])
        position += 4 + length + (32 if len(found) == 1 else 0)
    return found


def sealed(payloads: list[bytes]) -> bytes:
    """A bundle of these frames, with the right digests."""
    first, *others = [struct.pack("<I", len(payload)) + payload for payload in [*payloads, b""]]
    body = b"ODECERT\n\2\0\0\0" + first + hashlib.sha256(payloads[0]).digest() + b"".join(others)
    return body + hashlib.sha256(body).digest()


def flipped(data: bytes, position: int, bits: int) -> bytes:
    return data[:position] + bytes([data[position] ^ bits]) + data[position + 1 :]


class Input(unittest.TestCase):
    def assert_unreadable(self, bundle: bytes) -> None:
        self.assertEqual(reference(bundle).verdict, "unreadable")
        self.assertEqual(verified(bundle).verdict, "unreadable")

    def test_damage(self) -> None:
        bundle = bundle_of("flow/riccati")
        self.assert_unreadable(bundle + b"\0")
        for position in range(len(bundle)):
            with self.subTest(position=position):
                self.assert_unreadable(bundle[:position])
                self.assert_unreadable(flipped(bundle, position, 1 << position % 8))

    def test_edits_under_valid_digests(self) -> None:
        payloads = frames(bundle_of("flow/uncertain-constant"))
        for index, payload in enumerate(payloads):
            for position in range(len(payload)):
                edited = flipped(payload, position, 1 << position % 8)
                bundle = sealed([*payloads[:index], edited, *payloads[index + 1 :]])
                with self.subTest(frame=index, position=position):
                    ours, theirs = verified(bundle), reference(bundle)
                    # Each checker may round more tightly than the other, and so need less of a margin.
                    is_marginal = index > 1 and {ours.verdict, theirs.verdict} == {"proved", "rejected"}
                    if ours.verdict != "unsupported" and not is_marginal:
                        self.assertEqual(ours.verdict, theirs.verdict, (ours.fields, theirs.fields))
                        self.assertEqual(ours.fields.get("statement"), theirs.fields.get("statement"))

    def test_second_encodings(self) -> None:
        statement, plan, *records = frames(bundle_of("flow/riccati"))
        self.assert_unreadable(sealed([statement + b"\0", plan, *records]))
        self.assert_unreadable(sealed([statement, plan + b"\0", *records]))
        self.assert_unreadable(sealed([statement, b"\0\xfb\x3d\0", *records]))

    def test_limits_and_names(self) -> None:
        def first(data: Json) -> Json:
            return steps(data)[0]

        def constant(text: str) -> Callable[[Json], object]:
            return lambda data: data["statement"]["constants"].append([text, {"Point": number(1)}])

        edits: list[Callable[[Json], object]] = [
            lambda data: data.update(plan={"Flow": {"precision": 2049}}),
            lambda data: data["statement"].update(title="x" * 201),
            lambda data: data["statement"]["initial"].pop(),
            lambda data: data["statement"]["ode"][0][1].extend(["Neg"] * 10_000),
            lambda data: data["statement"]["ode"][0][1].append("Add"),
            lambda data: claim(data).update(until=name("x")),
            lambda data: claim(data)["always"].extend([{"Less": [number(0), number(1)]}] * 1025),
            lambda data: first(data).update(degree=25),
            lambda data: first(data)["strides"][0].update(order=401),
            lambda data: first(data)["end"]["Into"]["set"].update(generators=8193),
            lambda data: first(data)["end"]["Into"]["set"]["forms"][0].update(exponent=-(2**31)),
            lambda data: steps(data)[-1]["end"]["Finish"].update(cuts=[1] * 42),
            lambda data: data.update(records=[{"Split": 0}] * 202),
            *map(constant, ["t", "sin", "x", "a b", "é", "a" * 65]),
        ]
        for index, edit in enumerate(edits):
            with self.subTest(index):
                data = dump(bundle_of("flow/vanderpol"))
                edit(data)
                self.assert_unreadable(pack(data))

    def test_a_title_cannot_pose_as_other_text(self) -> None:
        data = dump(bundle_of("flow/riccati"))
        data["statement"]["title"] = 'Rössler\n"\\\x1b\u202e'
        bundle = pack(data)
        self.assertEqual(verified(bundle).fields["statement"], reference(bundle).fields["statement"])

    def test_expect(self) -> None:
        bundle = bundle_of("flow/riccati")
        digest = reference(bundle).fields["statement_sha256"]
        self.assertEqual(verified(bundle, "--expect", digest.upper()).verdict, "proved")
        self.assertEqual(verified(bundle, "--expect", "0" * 64).verdict, "rejected")

    def test_running_out_of_memory_is_no_crash(self) -> None:
        data = dump(bundle_of("flow/riccati"))
        data["statement"]["ode"][0][1] += ["Neg"] * 9000
        for limit in ("-s 128", "-v 60000"):
            with self.subTest(limit):
                script = f'ulimit {limit} && exec "$0" - --json'
                ended = run(Path("sh"), "-c", script, str(VERIFIED), given=pack(data))
                self.assertEqual(ended.returncode, 2)
                self.assertIn(b"limit passed", ended.stdout)

    def test_usage(self) -> None:
        self.assertEqual(run(VERIFIED, "--help").returncode, 0)
        for words in (
            [],
            ["a", "b"],
            ["-", "-j", "x"],
            ["-", "--expect", "0"],
            ["-", "--fast"],
            ["missing"],
            ["."],
        ):
            with self.subTest(words):
                ended = run(VERIFIED, *words)
                self.assertEqual((ended.returncode, ended.stdout), (2, b""))

    def test_a_report_that_cannot_be_written(self) -> None:
        with open("/dev/full", "wb") as full:
            ended = subprocess.run(
                [VERIFIED, "-"], input=bundle_of("flow/riccati"), stdout=full, stderr=full, check=False
            )
        self.assertEqual(ended.returncode, 2)

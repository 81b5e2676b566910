"""True bundles: both checkers print the same theorem, and the bounds hold the true values."""

import unittest
from pathlib import Path

from harness import CERTS, ROOT, bundle_of, dump, holds_truth, odecert, reference, true_values, verified

UNSHIPPED = ["returns/vanderpol-contracts"]
REPAIRS = ["box-edge", "conserved-total", "edge-at-rest", "polar-disc", "square-start", "straddling-start"]


def is_covered(bundle: bytes) -> bool:
    data = dump(bundle)
    return (
        data.get("format") == 2
        and set(data["statement"]["claim"]) <= {"Flow", "Poincare", "Trapping"}
        and all(isinstance(clause, dict) and "Define" in clause for clause in data["clauses"])
        and "Switched" not in data["records"]
    )


class Proofs(unittest.TestCase):
    def assert_same_theorem(self, name: str, bundle: bytes) -> None:
        ours, theirs = verified(bundle), reference(bundle)
        self.assertEqual(ours.verdict, "proved", ours.fields)
        for key in ("statement", "statement_sha256", "steps", "strides"):
            self.assertEqual(ours.fields[key], theirs.fields[key])
        self.assertEqual(ours.bounds.keys(), theirs.bounds.keys())
        for quantity, (low, high) in ours.bounds.items():
            other_low, other_high = theirs.bounds[quantity]
            self.assertLessEqual(max(low, other_low), min(high, other_high), quantity)
        for quantity, truth in true_values().get(name, {}).items():
            self.assertTrue(holds_truth(ours.bounds[quantity], truth), quantity)

    def test_shipped_bundles(self) -> None:
        for path in sorted(CERTS.glob("*/*.cert")):
            name, bundle = f"{path.parent.name}/{path.stem}", path.read_bytes()
            with self.subTest(name):
                if is_covered(bundle):
                    self.assert_same_theorem(name, bundle)
                else:
                    self.assertEqual(verified(bundle).verdict, "unsupported")

    def test_new_proofs(self) -> None:
        own = sorted(path.stem for path in (Path(__file__).parent / "problems").glob("*.toml"))
        for name in UNSHIPPED + [f"../tests/tests/examples/repairs/{name}" for name in REPAIRS] + own:
            with self.subTest(name):
                self.assert_same_theorem(name, bundle_of(name))

    def test_a_stiff_problem_is_proved_without_tubes_on_request(self) -> None:
        problem = str(CERTS / "wide/robertson-1.toml")
        self.assertEqual(verified(odecert("prove", problem, "-o", "-")).verdict, "unsupported")
        self.assert_same_theorem("wide/robertson-1", odecert("prove", problem, "-o", "-", "--verified"))

    def test_format_1_is_unsupported(self) -> None:
        for path in sorted((ROOT / "tests/tests/examples/released").glob("*.cert")):
            with self.subTest(path.name):
                self.assertEqual(verified(path.read_bytes()).verdict, "unsupported")

    def test_the_number_of_jobs_changes_nothing(self) -> None:
        bundle = bundle_of("flow/equilibrium-on-edge")
        self.assertEqual(verified(bundle, "-j", "1"), verified(bundle, "--jobs=2"))

#!/usr/bin/env python3
"""Writes bundles that try to be costly, and prints the checker's CPU time, memory and verdict on each.

usage: hostile.py CHECKER [--max-work=N] [NAME...]

Options go to the checker. The encoder follows spec/bundle.md. An expression is a list of tokens in postfix order.
"""

import hashlib
import os
import resource
import struct
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

Exact = int | Fraction
Token = Exact | str
Expr = Sequence[Token]


@dataclass
class Range:
    low: Expr
    high: Expr


Value = Expr | Range
Named = Sequence[tuple[str, Value]]
Conditions = Sequence[tuple[Expr, Expr]]

OPERATIONS = {"pi": 1, "neg": 3, "+": 4, "-": 5, "*": 6, "/": 7, "^": 8}
FUNCTIONS = "sqrt exp log sin cos tan atan sinh cosh tanh".split()
NONE = EMPTY = FALSE = b"\0"
TRUE = b"\1"


def unsigned(n: int) -> bytes:
    if n < 251:
        return bytes([n])
    return b"\xfb" + struct.pack("<H", n) if n < 1 << 16 else b"\xfc" + struct.pack("<I", n) if n < 1 << 32 else b"\xfd" + struct.pack("<Q", n)


def signed(n: int) -> bytes:
    return unsigned(2 * n if n >= 0 else -2 * n - 1)


def items(encoded: Iterable[bytes]) -> bytes:
    encoded = list(encoded)
    return unsigned(len(encoded)) + b"".join(encoded)


def raw(data: Sequence[int]) -> bytes:
    return unsigned(len(data)) + bytes(data)


def whole(n: int) -> bytes:
    folded = 2 * abs(n) + (n < 0)
    return raw(folded.to_bytes((folded.bit_length() + 7) // 8, "little"))


def number(value: Exact) -> bytes:
    return whole(value.numerator) + whole(value.denominator)


def vector(mantissas: Iterable[int], exponent: int = 0) -> bytes:
    return signed(exponent) + items(map(whole, mantissas))


def token(word: Token) -> bytes:
    if not isinstance(word, str):
        return b"\0" + number(word)
    if word in OPERATIONS:
        return bytes([OPERATIONS[word]])
    return bytes([9, FUNCTIONS.index(word)]) if word in FUNCTIONS else b"\2" + raw(word.encode())


def expr(tokens: Expr) -> bytes:
    return items(map(token, tokens))


def value(given: Value) -> bytes:
    return b"\1" + expr(given.low) + expr(given.high) if isinstance(given, Range) else b"\0" + expr(given)


def named(pairs: Iterable[tuple[str, Value]], encode: Callable[..., bytes] = expr) -> bytes:
    return items(raw(name.encode()) + encode(given) for name, given in pairs)


def total(terms: Sequence[Expr]) -> list[Token]:
    """The sum, bracketed evenly."""
    half = len(terms) // 2
    return total(terms[:half]) + total(terms[half:]) + ["+"] if half else list(terms[0])


def bundle(claim: bytes, plan: bytes, records: Iterable[bytes] = (), constants: Named = (), ode: Named = (),
           initial: Iterable[Value] = (), format: int = 1, clauses: Sequence[bytes] = ()) -> bytes:
    statement = NONE + named(constants, value) + named(ode) + items(map(value, initial)) + claim
    statement += items(clauses) if clauses else b""
    first, *rest = [struct.pack("<I", len(payload)) + payload for payload in (statement, plan, *records, b"")]
    body = b"ODECERT\n" + struct.pack("<I", format) + first + hashlib.sha256(statement).digest() + b"".join(rest)
    return body + hashlib.sha256(body).digest()


def stride(n: int, h: Exact | None = None, order: int = 2, slack: int | None = -8) -> bytes:
    slacks = items([NONE if slack is None else b"\1" + signed(slack)] * n)
    return (NONE if h is None else b"\1" + number(h)) + unsigned(order) + slacks + NONE + EMPTY


def step(strides: Iterable[bytes], degree: int = 1, cuts: Sequence[int] = (), into: bytes | None = None) -> bytes:
    return b"\1" + bytes([degree]) + items(strides) + (into or b"\1" + EMPTY + raw(cuts))


def into(generators: int, forms: Iterable[bytes]) -> bytes:
    return b"\0\0" + number(0) + b"\0\1" + unsigned(generators) + items(forms) + FALSE + EMPTY + EMPTY


def flow(rates: Sequence[Expr] = ([1],), start: Value = [0], constants: Named = (), until: Exact = 1,
         always: Conditions = (), final: Conditions = (), width: bytes = b"\0", derivative: bool = False,
         precision: int = 61, records: list[bytes] | None = None, format: int = 1, clauses: Sequence[bytes] = ()) -> bytes:
    """The variables are x0, x1 and so on. A condition is a pair of a smaller and a larger side."""
    conditions = b"".join(items(b"\0" + expr(a) + expr(b) for a, b in each) for each in (always, final))
    claim = b"\0" + expr([0]) + expr([until]) + conditions + width + bytes([derivative])
    n = len(rates) + sum(isinstance(given, Range) for _, given in constants) + derivative * len(rates) ** 2
    ode = [(f"x{i}", rate) for i, rate in enumerate(rates)]
    records = records or [step([stride(n)])]
    return bundle(claim, b"\0" + unsigned(precision), records, constants, ode, [start] * len(rates), format, clauses)


def sizes(count: int, exponent: int = -30) -> bytes:
    return items([b"\1" + signed(exponent)] * count)


def stating(n: int, strides: Sequence[bytes], exponent: int = -30) -> bytes:
    """A step of format 2."""
    return step(strides) + items([sizes(n, exponent)] * len(strides))


def invariant(gap: Expr, rates: Iterable[Iterable[bytes]] = ()) -> bytes:
    """That `gap` is positive."""
    return expr([0]) + expr(gap) + TRUE + items(map(items, rates))


def summand(factor: Expr, gaps: Iterable[int] = ()) -> bytes:
    return expr(factor) + expr([1]) + items(map(unsigned, gaps))


def keeping(invariants: Iterable[bytes], n: int = 1, start: Value = [1], records: Sequence[bytes] = (),
            always: Conditions = ()) -> bytes:
    """A flow of `n` variables at rest."""
    rest = records or [stating(n, [stride(n)])]
    return flow([[0]] * n, start, always=always, records=[b"\5" + items(invariants), *rest], format=2)


def halvings(depth: int, *leaf: bytes) -> list[bytes]:
    return [b"\0\0"] + halvings(depth - 1, *leaf) * 2 if depth else list(leaf)


def drop(number: int) -> bytes:
    return b"\6" + unsigned(number)


def many_sides(count: int) -> bytes:
    claim = b"\1" + expr(["x"]) + expr([0]) + b"\1\1" + EMPTY + b"\0" + FALSE
    return bundle(claim, b"\1\x3d", [b"\0\0"] * 199 + [b"\4"] * count, ode=[("x", [1])], initial=[UNIT], format=2)


def stated_scheme(steps: int, strides: int) -> bytes:
    claim = b"\4" + named([("x", ["x"])]) + BINARY + expr([1]) + unsigned(steps) + FALSE + FALSE + EMPTY
    records = [b"\2\0" + unsigned(steps) + unsigned(strides) + b"\1" + items([NONE])]
    records += [b"\3" + items([b"\0\0"] * (2 + strides))] * steps
    return bundle(claim, b"\4\x3d\1" + EMPTY, records, ode=[("x", [0])], initial=[[1]], format=2)


def less(a: Expr, b: Expr) -> bytes:
    """An item of a formula."""
    return b"\0\0" + expr(a) + expr(b)


def define(name: str, tokens: Expr) -> bytes:
    return b"\1" + raw(name.encode()) + expr(tokens)


def disturbance(name: str) -> bytes:
    return b"\0" + raw(name.encode()) + expr([0]) + expr([1])


def event(when: Sequence[bytes], then: Named = ()) -> bytes:
    return b"\3" + items(when) + named(then)


def doubling(count: int) -> list[bytes]:
    """Definitions from d0, each twice as long as the one before when it is written out."""
    return [define("d0", ["x0"])] + [define(f"d{k + 1}", [f"d{k}", "sin", f"d{k}", "cos", "*"]) for k in range(count)]


def nested(call: int, function: str) -> list[bytes]:
    """Definitions from d0 to d190, each a call of minus the one before."""
    pairs = [[bytes([2, call]) + expr([f"d{k}", "neg"]), define(f"d{k + 1}", [f"{function}(-d{k})"])] for k in range(190)]
    return [define("d0", ["x0"]), *(clause for pair in pairs for clause in pair)]


def branching(choices: Iterable[tuple[int, int]] = (), ranges: int = 0, room: bytes = EMPTY, guard: Expr = ()) -> bytes:
    chosen = items(unsigned(clause) + signed(branch) + FALSE for clause, branch in choices)
    return chosen + items([vector([0, 2])] * ranges) + room + (b"\1" + expr(guard) if guard else NONE)


def switching(branchings: Iterable[bytes], modes: int = 0, excluded: bool = False) -> bytes:
    return b"\x08" + items(branchings) + items([NONE] * modes) + bytes([excluded])


def switched(clauses: Sequence[bytes], rates: Sequence[Expr] = ([1],), start: Value = [0], each: bytes = branching(),
             strides: int = 1, ranges: int = 0, before: Sequence[bytes] = ()) -> bytes:
    """One step of tiny strides under the rules for switches, after the records `before`."""
    n = len(rates) + 1
    steps = [switching([each] * strides), stating(n, [stride(n + ranges, Fraction(1, 2**20))] * strides)]
    return flow(rates, start, records=[b"\7", *before, *steps], format=2, clauses=clauses)


def reporting(clauses: Sequence[bytes], name: str, reports: int, times: int) -> bytes:
    """A span of length 0, with bounds on `name`."""
    more = [b"\x08" + raw(name.encode())] * reports + [b"\7" + expr([0])] * times
    return flow(start=UNIT, until=0, records=[b"\7", switching([]), stating(2, [])], format=2, clauses=[*clauses, *more])


def segment(n: int = 1, index: int = 0, centre: bytes = vector([]), columns: int = 0, diagonal: bytes = vector([1]),
            other: bytes = vector([])) -> bytes:
    """It lasts for 2^-15 after `index` others. Q and W have `diagonal` and `other` as their entries."""
    curve = items([centre] * n + [vector([2 * index + 1, 1], -16)])
    lower, square = (items(items(diagonal if i == j else other for j in range(i + 1 if half else n)) for i in range(n)) for half in (True, False))
    return curve + items([items([vector([])] * (n + 1))] * columns) + lower + square + b"\1" + signed(-20)


def tube(segments: Iterable[bytes], n: int = 1, degree: int = 1, ranges: int = 0, scale: int = 0) -> bytes:
    """The record, for `n` moving variables. V is 2^scale times the identity."""
    entry = EMPTY + items(vector((int(i == j) for j in range(n)), scale) for i in range(n))
    return b"\x0a" + bytes([degree]) + branching(ranges=ranges) + items([NONE] * n + [b"\1\0\0"]) + b"\1" + entry + items(segments)


def stiff(record: bytes, rates: Sequence[Expr] = (["x0", -64, "*"],), start: Value = [0], always: Conditions = (),
          clauses: Sequence[bytes] = (), before: Sequence[bytes] = (), precision: int = 61) -> bytes:
    """One step with the tube `record`, after the records `before`."""
    records = [b"\7", *before, record, switching([]), stating(0, [])]
    return flow(rates, start, always=always, precision=precision, records=records, format=2, clauses=clauses)


def decays(n: int, push: Expr = (0,)) -> list[list[Token]]:
    return [[f"x{i}", -64, "*", *push, "+"] for i in range(n)]


def trapping(count: int, precision: int, condition: Sequence[bytes] = (), bounds: int = 0, offset: Exact = 0) -> bytes:
    """With a `condition`, it claims doubling, and lists so many `bounds`."""
    cells = items(b"".join(map(number, (k + offset, k + 1 + offset, 1, 2, -20, 20, 0, 0))) for k in range(count))
    claim = b"\3" + expr(["z"]) + expr([0]) + b"\1" + cells + items([raw(b"x")]) + NONE + NONE
    clauses, records = ([b"\x10" + items(condition)], [b"\x0f" + items([number(0)] * bounds)]) if condition else ([], [])
    return bundle(claim, b"\3" + unsigned(precision) + EMPTY + NONE, records, ode=[("x", [0]), ("y", ["z"]), ("z", ["y"])],
                  format=2 if condition else 1, clauses=clauses)


def conjunction(comparisons: Iterable[bytes]) -> list[bytes]:
    first, *rest = comparisons
    return [first, *(item for comparison in rest for item in (comparison, b"\3"))]


def family(cuts: Sequence[int], legs: int, constants: Named, n: int = 1, centre: int = 0, exponent: int = -10,
           precision: int = 61, steps: int = 0, radius: Expr = [1], squarings: int = 0) -> bytes:
    """Of forced equations in which `n` variables decay to 0. Each leg's box has the radius 2^exponent."""
    claim = b"\2" + expr(["t"]) + expr([1]) + TRUE + unsigned(1) + expr(radius) + b"\0" + bytes([squarings > 0])
    boxes = items([vector([centre] * n, exponent) + vector([1] * n, exponent)] * legs)
    inverse = items(vector((-5 * (i % n == j) for j in range(n)), -1) for i in range(n * steps))
    plan = b"\2" + unsigned(precision) + unsigned(n) + boxes + inverse + bytes([squarings])
    state = n + n * n + 1 + sum(isinstance(given, Range) for _, given in constants)
    records = [b"\x0d" + raw(cuts), *[stating(state, [stride(state, order=4)], -12)] * steps]
    ode: Named = [(f"x{i}", [f"x{i}", -2, "/"]) for i in range(n)]
    return bundle(claim, plan, records, constants, ode, [[0]] * n, 2, [b"\x0b", b"\x0c"])


def strip(curve: bytes = vector([]), height: int = -20) -> bytes:
    """u is x, and `curve` gives y."""
    return unsigned(0) + vector([0, 1, 0]) + items([curve]) + sizes(1, height)


def crossing(cuts: Sequence[int] = ()) -> bytes:
    """The step that takes a lap of `chaos` from x = -1 to its return at x = 1."""
    finish = b"\1" + items([b"\1" + signed(-10)] * 4) + raw(cuts)
    return step([stride(4, Fraction(1, 4), 4, None)] * 8, into=finish) + items([sizes(4)] * 8)


def chaos(strips: Sequence[bytes] = (strip(), strip(height=0)), laps: int = 1, boxes: int = 2, successors: int = 2,
          records: Sequence[bytes] = (), precision: int = 61) -> bytes:
    """The `laps` lead from the first strip to the second. One more holds the boxes, whose graph is sound."""
    def span(low: int, high: int) -> bytes:
        return signed(low) + signed(high)

    lap = unsigned(0) + span(-2**32, 2**12 - 2**32) + unsigned(1)
    covered = span(0, 2**16) + unsigned(1) + items(map(unsigned, range(successors)))
    graph = items(unsigned(laps) + span(2 * k, 2 * k + 1) + covered for k in range(boxes))
    coverings = b"\x0e" + unsigned(2) + items(strips) + items([lap] * laps + [unsigned(0) + span(0, 2**16) + unsigned(0)]) + graph
    claim = b"\1" + expr(["z"]) + expr([0]) + TRUE + unsigned(1) + EMPTY + b"\0" + FALSE
    ode: Named = [("x", [1]), ("y", [0]), ("z", [3, "x", "x", "*", "*", 1, "-"])]
    return bundle(claim, b"\1" + unsigned(precision), [coverings, *records], ode=ode, initial=[[0]] * 3, format=2,
                  clauses=[b"\x0d" + expr([Fraction(1, 2)])])


def floating(radix: int, digits: int, most: int) -> bytes:
    return b"\1" + unsigned(radix) + unsigned(digits) + signed(-most) + signed(most)


def scheme(program: Named, format: bytes, start: Exact, constants: Named = ()) -> bytes:
    steps = unsigned(2**32 - 1)
    claim = b"\4" + named(program) + format + expr([1]) + steps + FALSE + FALSE + EMPTY
    record = b"\2\0" + steps + b"\1\1" + items([NONE])
    return bundle(claim, b"\4\x3d\1" + EMPTY, [record], constants, [("x", [0])], [[start]])


def blocks(program: Named, format: bytes, count: int, repeats: int = 1, n: int = 1, order: int = 2, precision: int = 61,
           rate: Callable[[str], Expr] = lambda _: [0]) -> bytes:
    """`repeats` blocks of `count` steps, from the point where each of the variables x0, x1 and so on is 1."""
    claim = b"\4" + named(program) + format + expr([Fraction(1, 2**40)]) + unsigned(count * repeats) + TRUE + FALSE + EMPTY
    records = [b"\2\0" + unsigned(count) + b"\0" + unsigned(order) + items([b"\1" + signed(-8)] * n), b"\3" + sizes(2 * n)]
    ode = [(f"x{i}", rate(f"x{i}")) for i in range(n)]
    return bundle(claim, b"\4" + unsigned(precision) + b"\1" + EMPTY, records * repeats, ode=ode, initial=[[1]] * n, format=2)


def linear(steps: int, format: bytes, least: Exact, cuts: int) -> bytes:
    program = named([("y", ["y", "h", "lambda", "*", "y", "*", "+"])] * steps)
    claim = b"\5" + program + format + b"".join(expr([end]) for end in (least, 1, -2, -least)) + b"\1" + EMPTY
    return bundle(claim, b"\5" + items([b"\2" + number(-2), b"\0"] * cuts + [b"\0"]))


def boundary(precision: int, a: Expr = [1], depth: int = 0, points: int = 0, constants: Named = ()) -> bytes:
    at = named((f"{k}/1000", [k, 1000, "/"]) for k in range(points))
    claim = b"\6" + expr([0]) + expr([1]) + expr(a) + expr([0]) + expr([1]) + at + b"\0"
    functions = items([b"\0" + vector([1])]) + items([unsigned(depth) + vector([0])] * 2**depth)
    return bundle(claim, b"\6" + unsigned(precision) + number(1) + functions + number(0), constants=constants)


def slopes(precision: int, a: Expr = [1], slope: Expr = [0], depth: int = 0, at: Named = (), constants: Named = ()) -> bytes:
    """-(a u')' + u = 1 with `slope` at both ends. The barrier and the approximation are 1 on 2^depth elements."""
    claim = b"\6" + expr([0]) + expr([1]) + expr(a) + expr([1]) + expr([1]) + named(at) + b"\0"
    one = items([unsigned(depth) + vector([1])] * 2**depth)
    return bundle(claim, b"\6" + unsigned(precision) + number(1) + one + one + number(0), constants=constants, format=2,
                  clauses=[b"\x0e" + (b"\1" + expr(slope)) * 2])


def calls(function: str, argument: Token, count: int) -> Expr:
    return total([[argument, k, "+", function] for k in range(count)])


def copies(count: int, given: Value) -> list[tuple[str, Value]]:
    return [(f"c{k}", given) for k in range(count)]


def tree(depth: int) -> list[int]:
    return [1] + tree(depth - 1) * 2 if depth else [0]


def ring(n: int) -> list[list[Token]]:
    return [[f"x{i}", f"x{(i + 1) % n}", "*"] for i in range(n)]


LONG: list[tuple[str, Value]] = [("s", calls("sin", "pi", 1000))]
RATIO = Fraction(3**4000, 5**2700)
UNIT = Range([1], [2])
TINY, WIDE, BINARY = Fraction(1, 2**15000), floating(7, 16, 10_000), floating(2, 53, 1022)
LONG_CURVE = vector([3**10_000] * 25, -16_000)
PRIMES = [p for p in range(3, 7000) if all(p % q for q in range(2, int(p**0.5) + 1))]

SUM = total([[f"x{i}"] for i in range(12)])

# The first group asks too much of the statement or of memory, the second asks for much work, the third uses the
# records of format 2, the fourth has clauses, and the fifth has tubes. Then come families of periodic orbits,
# coverings, doubling, blocks of a scheme, and slopes at the ends of a boundary problem.
BUNDLES: dict[str, Callable[[], bytes]] = {
    "many-constants": lambda: flow(constants=copies(140_000, [1])),
    "long-constants": lambda: flow(constants=LONG + copies(4000, ["s"])),
    "long-operands": lambda: flow([["s"] * 5000 + ["+"] * 4999], constants=LONG),
    "many-conditions": lambda: flow(always=[(["pi"], ["pi"])] * 400_000),
    "long-conditions": lambda: flow(always=[(["x0"], ["s"])] * 1000, constants=LONG),
    "many-tokens": lambda: flow(always=[(["pi"] + ["neg"] * 9999, ["pi"])] * 205),
    "full-frames": lambda: bundle(b"\2" + expr(["pi"] * 2_090_000) + b"\0\1\1\0\0\0", b"\2\x3d\0\0" + items([vector([1] * 1_040_000)]) + b"\0"),
    "printing": lambda: flow([total([[TINY**2, 0, "*"]] * 300) + ["neg"] * 8000]),
    "quotients": lambda: flow(constants=[("b", [RATIO]), *copies(100, ["b"] + ["b", "*", "b", "/"] * 2400)]),
    "denominators": lambda: flow(constants=[("s", total([[p, "sin", p ** (900 // p.bit_length()), "/"] for p in PRIMES]) + ["sin"])]),
    "many-ranges": lambda: flow(constants=LONG + copies(63, Range([0], ["pi"]))),
    "many-widths": lambda: flow([[0]] * 250, constants=LONG, width=b"\2" + named((f"x{i}", [1]) for i in range(250))),
    "derivative": lambda: flow([total([rate + ["sin"] for rate in ring(15)])] * 15, derivative=True),
    "long-rates": lambda: flow([calls("exp", "x1", 900), calls("exp", "x0", 900)], precision=2048),
    "many-outputs": lambda: flow([[0]] * 10, UNIT, final=[([0], ["x0"])] * 1000, precision=400, records=[step([stride(10, order=1)], 4)]),
    "many-leaves": lambda: flow(start=UNIT, final=[(calls("atan", "x0", 900), [9999])], records=[step([stride(1)], 20, tree(13))]),
    "large-set": lambda: flow([[0]] * 120, precision=2048, records=[step([], into=into(8000, [vector([1] * 8002)] * 120))]),
    "many-strides": lambda: flow(records=[step([stride(0)] * 400_000)] * 3),
    "many-cells": lambda: trapping(10_000, 511),
    "long-program": lambda: scheme([("a", ["c"])] + [("b", ["a", "a", "*"])] * 5000, b"\0", 1, [("c", [RATIO])]),

    "large-basis": lambda: flow([[0]] * 12, UNIT, records=[step([stride(12, order=1)], 5)]),
    "large-table": lambda: flow(ring(40), UNIT, until=Fraction(1, 100), records=[step([stride(40, order=105)], 2)]),
    "large-integers": lambda: flow(ring(40), UNIT, until=Fraction(1, 100), precision=64, records=[step([stride(40, order=19)], 2)]),
    "slow-leaves": lambda: flow(start=UNIT, final=[(calls("atan", "x0", 900), [9999])], records=[step([stride(1)], 1, tree(13))]),
    "growing-series": lambda: flow([[f"x{i}"] for i in range(40)], UNIT, until=4000, records=[step([stride(40, order=400)])]),
    "huge-angles": lambda: flow([[0], total([["x0", k, "*", "sin", 0, "*"] for k in range(200)])], [2**1000], records=[step([stride(2, 0, 1, None)] * 200)]),
    "high-precision": lambda: flow([["x0", "x0", "*", "x0", "sin", "+"]], Range([0], [Fraction(1, 3)]), precision=2048, records=[step([stride(1, Fraction(1, 999), 300)] * 2, 3)]),
    "endless-scheme": lambda: scheme([("x", ["x"])], BINARY, 1),
    "nested-functions": lambda: scheme([("x", calls("atan", "x", 40))], b"\0", Fraction(1, 3)),
    "long-sums": lambda: scheme([("k", ["x"] + ["x", "+"] * 39)], BINARY, 1),
    "wide-format": lambda: scheme([("x", ["x"] + ["x", "+"] * 50)], WIDE, 0),
    "many-rectangles": lambda: linear(1, BINARY, Fraction(1, 2), 10_000),
    "wide-rectangles": lambda: linear(10, WIDE, TINY, 1000),
    "many-points": lambda: boundary(2048, points=1000, constants=[("s", calls("atan", 1, 30))]),
    "many-elements": lambda: boundary(64, ["x", Fraction(1, 3), "+", 30, "^", 1, "+"], depth=12),

    "huge-errors": lambda: flow([["x0", "x0", "*"]], records=[stating(1, [stride(1, 0)] * 100, 32_000)], format=2),
    "tiny-errors": lambda: flow([[0]], records=[stating(1, [stride(1, 0)] * 8000, -32_000)], format=2),
    "many-errors": lambda: stated_scheme(4, 1_000_000),
    "many-sides": lambda: many_sides(400_000),
    "many-drops": lambda: keeping([], records=[drop(k % 256) for k in range(400_000)]),
    "dropped-halves": lambda: keeping([invariant([1])] * 256, start=UNIT, records=[*map(drop, range(256)), *halvings(15, stating(1, [stride(1)]))]),
    "shown-often": lambda: keeping([invariant(["x0"])] * 256, always=[([0], ["x0"]), ([0], [1])] * 512, records=[stating(1, [stride(1, 0)] * 4000)]),
    "many-invariants": lambda: keeping([invariant([*calls("atan", "x0", 20), k, "+"]) for k in range(256)], start=UNIT),
    "many-slopes": lambda: keeping([invariant(total(ring(64)) + [k, "+"]) for k in range(256)], 64, UNIT),
    "many-rates": lambda: keeping([invariant(["x0"], [[]] * 2_000_000)]),
    "watched-rates": lambda: keeping([invariant(["x0"], [[summand([1]), summand([-1])]] * 500)], records=[stating(1, [stride(1, 0)] * 4000)]),
    "many-gaps": lambda: keeping([invariant(["x0"], [[summand([0], [0] * 2_000_000)]])]),
    "large-expansion": lambda: keeping([invariant(["x0"], [[summand(SUM + [40, "^"])]])], 12),
    "many-expansions": lambda: keeping([invariant(["x0"], [[summand(SUM + [1, "+", 2, "^", 2, "^"], [0]), summand(SUM + [1, "+", 3, "^", *SUM, 1, "+", "*", "neg"], [0])]] * 1000)], 12),
    "exact-powers": lambda: keeping([invariant(["x0", Fraction(1, 3), "+", 5000 + k, "^"]) for k in range(256)], start=UNIT),

    "written-out": lambda: flow([["d16000"]], records=[stating(1, [stride(1)])], format=2, clauses=doubling(16_000)),
    "deep-names": lambda: switched(doubling(390), [["d390", 0, "*"]], strides=1000),
    "many-names": lambda: switched([define(f"d{k}", [k]) for k in range(16_000)], strides=20_000),
    "many-events": lambda: switched([event([less([k + 9], ["x0"])]) for k in range(16_000)]),
    "endless-cascade": lambda: switched([event([less([0], ["t"])], [("x0", [1])]), *(event([less([0], ["x0", k, "*"])], [("x0", [-k])]) for k in (1, -1)), *[event([less([9], ["x0"])])] * 4000], [[0]]),
    "growing-reset": lambda: switched([event([less([0], ["t"])], [("x0", ["x0", "x0", "*", Fraction(1, 3), "+"])])] * 900),
    "long-formulas": lambda: switched([b"\5" + items([less(["x0"], [9]), *[less(["x0"], [9]), b"\4"] * 511])] * 250, strides=1000),
    "many-times": lambda: switched([b"\7" + expr([Fraction(k + 1, 2**14)]) for k in range(16_000)]),
    "many-inputs": lambda: switched([disturbance(f"u{k}") for k in range(250)], [total([[f"u{k}", "sin"] for k in range(250)]) + ["sin"]], each=branching(ranges=250, room=sizes(2, 0)), strides=100, ranges=250),
    "many-choices": lambda: switched([b"\2\1" + expr([k + 1]) for k in range(900)], [total([[f"abs({k + 1})"] for k in range(900)])], each=branching([(0, 0)] * 250_000)),
    "long-series": lambda: switched([b"\2\x08" + expr([k]) for k in range(900)], [total([[f"exprel({k})"] for k in range(900)])], each=branching((k, 1000) for k in range(900))),
    "nested-floors": lambda: reporting(nested(4, "floor"), "d190", 1, 1000),
    "nested-series": lambda: reporting(nested(8, "exprel"), "d190", 1, 1000),
    "many-reports": lambda: reporting([define("d0", [0])], "d0", 16_000, 4),
    "many-switchings": lambda: switched(doubling(0), before=[switching([], 1)] * 400_000),
    "waiting-notes": lambda: switched(doubling(0), start=UNIT, before=[switching([], 1_000_000), *[b"\0\0"] * 199]),
    "long-cases": lambda: switched(doubling(0), start=UNIT, before=[b"\x09\0" + expr(calls("atan", "x0", 900)), *[b"\0\0"] * 190]),
    "many-excluded": lambda: flow(start=UNIT, records=[b"\7", *halvings(15, switching([], excluded=True), stating(2, []))], format=2, clauses=[b"\4" + items([less(["x0"], [0])]), *doubling(16_000)]),

    "many-segments": lambda: stiff(tube(segment(index=k) for k in range(30_000))),
    "costly-segments": lambda: stiff(tube((segment(index=k) for k in range(20_000)), degree=24), decays(1, [*calls("sin", "t", 200), 2**40, "/"])),
    "watched-segments": lambda: stiff(tube((segment(index=k) for k in range(20_000)), degree=24), always=[(["x0", "t", "+", k, "+", "atan"], [9]) for k in range(1000)]),
    "large-matrices": lambda: stiff(tube([segment(255)], 255), decays(255)),
    "dense-matrices": lambda: stiff(tube([segment(60, diagonal=vector([999] + [1] * 24), other=vector([1] * 25))], 60, 24), decays(60)),
    "precise-matrices": lambda: stiff(tube([segment(10, diagonal=vector([3**1200] * 25), other=vector([3**1100] * 25))], 10, 24), decays(10), precision=2048),
    "dense-jacobian": lambda: stiff(tube([segment(40, centre=vector([1, 1], -9))], 40, 24), decays(40, total([[f"x{i}", "sin"] for i in range(40)]) + ["sin"])),
    "many-symbols": lambda: stiff(tube([segment(10, diagonal=vector([999] + [1] * 1000))], 10, 4), decays(10), Range([0], [Fraction(1, 99)])),
    "many-columns": lambda: stiff(tube([segment(columns=150_000)], degree=24)),
    "many-disturbances": lambda: stiff(tube((segment(index=k) for k in range(20_000)), degree=24, ranges=60), decays(1, total([[f"u{k}", "t", "+", "sin"] for k in range(60)]) + [2**40, "/"]), clauses=[disturbance(f"u{k}") for k in range(60)]),
    "far-exponents": lambda: stiff(tube((segment(index=k, centre=vector([1], -16_000), diagonal=vector([1], 4000)) for k in range(30_000)))),
    "wild-exponents": lambda: stiff(tube([segment()], scale=2**31 - 1)),
    "long-coefficients": lambda: stiff(tube((segment(index=k, centre=vector([3**10_000, 0] * 12, -16_000)) for k in range(35)), degree=24)),
    "waiting-tubes": lambda: stiff(tube([segment()]), start=UNIT, before=[tube([segment(columns=150_000)]), *[b"\0\0"] * 199]),

    "many-legs": lambda: family(tree(14), 2**14, copies(1, UNIT)),
    "many-pieces": lambda: family(tree(12), 2**12, copies(63, UNIT)),
    "precise-pieces": lambda: family([1] * 26 + tree(11), 2**12, copies(63, UNIT), precision=2048),
    "far-boxes": lambda: family(tree(12), 2**12, copies(1, UNIT), exponent=-16_000),
    "wide-boxes": lambda: family(tree(14), 2**14, copies(1, UNIT), n=14, centre=3),
    "many-orbits": lambda: family(tree(13), 2**13, copies(1, UNIT) + LONG, steps=2**13, radius=["s", 0, "*", 1, "+"]),
    "many-squarings": lambda: family(tree(10), 2**10, copies(1, UNIT), n=4, steps=2**10, squarings=12),

    "many-boxes": lambda: chaos(boxes=2**14, successors=100),
    "many-strips": lambda: chaos([strip()] * 130_000),
    "many-laps": lambda: chaos(laps=4000, boxes=2**14, records=[crossing()] * 4000),
    "long-curves": lambda: chaos([strip(), strip(LONG_CURVE, 0)], records=[crossing(tree(15))]),
    "split-laps": lambda: chaos([strip(LONG_CURVE), strip(height=0)], records=halvings(12, crossing()), precision=2048),
    "cut-laps": lambda: chaos(boxes=2**14, records=[crossing(tree(17))]),

    "many-tests": lambda: trapping(10_000, 61, conjunction(less([k - 512], ["x"]) for k in range(512)), 10_000),
    "long-tests": lambda: trapping(10_000, 61, [less(calls("atan", "x", 900), [0])], 10_000),
    "exact-tests": lambda: trapping(5000, 61, conjunction(less([k], ["x", 30, "^"]) for k in range(512)), 5000, Fraction(1, 3**300)),
    "undecided-tests": lambda: trapping(10_000, 61, conjunction(less(["x", "y", "*", "x", "y", 1, "+", "*", "-", k, "-"], ["x", "neg", 1, "+"]) for k in range(100)), 10_000),
    "many-bounds": lambda: trapping(1, 61, [less([0], ["y"])], 690_000),

    "endless-block": lambda: blocks([("x0", ["x0"])], BINARY, 2**32 - 1),
    "many-blocks": lambda: blocks([("x0", ["x0"])], BINARY, 1, 8000),
    "long-block": lambda: blocks([("k", ["x0"] + ["x0", "+"] * 39)] * 100, BINARY, 2**32 - 1),
    "wide-block": lambda: blocks([("k", ["x0"] + ["x0", "+"] * 50)], WIDE, 2**32 - 1),
    "precise-block": lambda: blocks([("x0", ["x0"])], BINARY, 2**32 - 1, n=10, order=200, precision=2048, rate=lambda x: [x, "sin"]),
    "broad-block": lambda: blocks([("x0", ["x0"])], BINARY, 2**32 - 1, n=250, order=100),

    "long-slopes": lambda: slopes(2048, ["x", Fraction(1, 3), "+", 250, "^", 1, "+"], ["s"], constants=LONG),
    "many-masses": lambda: slopes(64, ["x", Fraction(1, 3), "+", 30, "^", 1, "+"], depth=12),
    "many-ends": lambda: slopes(2048, depth=12, at=[(f"{k}/{k}", [k, k, "/"]) for k in range(1, 1001)], constants=[("s", calls("atan", 1, 30))]),
    "huge-slopes": lambda: slopes(2048, slope=[Fraction(3**2500, 5**1700)], depth=12),
}


def measure(command: list[str], name: str) -> None:
    with tempfile.NamedTemporaryFile() as file, tempfile.TemporaryFile("w+") as output:
        # A child makes the bundle, since a process starts with the peak memory of its parent.
        if os.fork() == 0:
            os.write(file.fileno(), BUNDLES[name]())
            os._exit(0)
        os.wait()
        run = subprocess.Popen([*command, "--jobs", "1", file.name], stdout=output, stderr=output)
        usage = os.wait4(run.pid, 0)[2]
        output.seek(max(0, output.tell() - 4000))
        verdict = output.read().rstrip().rpartition("\n")[2][:120]
        size, seconds = os.path.getsize(file.name), usage.ru_utime + usage.ru_stime
    print(f"{name:16}{size:8} B{seconds:7.2f} s{usage.ru_maxrss // 1024:5} MB  {verdict}", flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    resource.setrlimit(resource.RLIMIT_CPU, (120, 120))
    options = [word for word in sys.argv[2:] if word.startswith("-")]
    for name in [word for word in sys.argv[2:] if word not in options] or BUNDLES:
        measure([sys.argv[1], *options], name)

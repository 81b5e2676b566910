"""Solves one classic stiff problem with scipy's Radau, and prints its CPU seconds, steps and final state as JSON.

usage: radau.py NAME

The equations are those of certs/stiff/NAME.toml.
"""

import json
import sys
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.integrate import solve_ivp

RTOL = 1e-10
RUNS = 3

Array = NDArray[np.float64]


@dataclass
class Problem:
    rates: Callable[..., Sequence[float]]
    jacobian: Callable[..., Sequence[Sequence[float]]]
    start: Sequence[float]
    until: float
    # Each variable's atol is RTOL times its scale, so that no step is spent on digits of a value near 0.
    scales: Sequence[float]


PROBLEMS = {
    "robertson": Problem(
        lambda x, y, z: [-0.04 * x + 1e4 * y * z, 0.04 * x - 1e4 * y * z - 3e7 * y * y, 3e7 * y * y],
        lambda x, y, z: [[-0.04, 1e4 * z, 1e4 * y], [0.04, -1e4 * z - 6e7 * y, -1e4 * y], [0, 6e7 * y, 0]],
        start=[1, 0, 0],
        until=4e5,
        scales=[1, 1e-4, 1],
    ),
    "hires": Problem(
        lambda a, b, c, d, e, f, g, h: [
            -1.71 * a + 0.43 * b + 8.32 * c + 0.0007,
            1.71 * a - 8.75 * b,
            -10.03 * c + 0.43 * d + 0.035 * e,
            8.32 * b + 1.71 * c - 1.12 * d,
            -1.745 * e + 0.43 * f + 0.43 * g,
            -280 * f * h + 0.69 * d + 1.71 * e - 0.43 * f + 0.69 * g,
            280 * f * h - 1.81 * g,
            -280 * f * h + 1.81 * g,
        ],
        lambda a, b, c, d, e, f, g, h: [
            [-1.71, 0.43, 8.32, 0, 0, 0, 0, 0],
            [1.71, -8.75, 0, 0, 0, 0, 0, 0],
            [0, 0, -10.03, 0.43, 0.035, 0, 0, 0],
            [0, 8.32, 1.71, -1.12, 0, 0, 0, 0],
            [0, 0, 0, 0, -1.745, 0.43, 0.43, 0],
            [0, 0, 0, 0.69, 1.71, -280 * h - 0.43, 0.69, -280 * f],
            [0, 0, 0, 0, 0, 280 * h, -1.81, 280 * f],
            [0, 0, 0, 0, 0, -280 * h, 1.81, -280 * f],
        ],
        start=[1, 0, 0, 0, 0, 0, 0, 0.0057],
        until=321.8122,
        scales=[1] * 6 + [1e-2] * 2,
    ),
    "oregonator": Problem(
        lambda x, y, z: [77.27 * (y + x * (1 - 8.375e-6 * x - y)), (z - (1 + x) * y) / 77.27, 0.161 * (x - z)],
        lambda x, y, z: [
            [77.27 * (1 - 2 * 8.375e-6 * x - y), 77.27 * (1 - x), 0],
            [-y / 77.27, -(1 + x) / 77.27, 1 / 77.27],
            [0.161, 0, -0.161],
        ],
        start=[1, 2, 3],
        until=360,
        scales=[1, 1, 1],
    ),
    "vanderpol-1000": Problem(
        lambda x, y: [y, 1000 * (1 - x * x) * y - x],
        lambda x, y: [[0, 1], [-2000 * x * y - 1, 1000 * (1 - x * x)]],
        start=[2, 0],
        until=2000,
        scales=[1, 1],
    ),
}


def solve(problem: Problem) -> tuple[float, int, list[float]]:
    """The CPU seconds, the steps and the final state."""

    # Python's own floats are several times as fast as numpy's scalars.
    def rates(_: float, state: Array) -> Array:
        return np.array(problem.rates(*state.tolist()))

    def jacobian(_: float, state: Array) -> Array:
        return np.array(problem.jacobian(*state.tolist()))

    start, atol = np.array(problem.start, dtype=np.float64), RTOL * np.array(problem.scales, dtype=np.float64)
    started = time.process_time()
    found = solve_ivp(rates, (0.0, problem.until), start, method="Radau", jac=jacobian, rtol=RTOL, atol=atol)
    seconds = time.process_time() - started
    if not found.success:
        sys.exit(found.message)
    return seconds, len(found.t) - 1, found.y[:, -1].tolist()


if __name__ == "__main__":
    if len(sys.argv) != 2 or sys.argv[1] not in PROBLEMS:
        sys.exit(__doc__)
    cpu, steps, state = min(solve(PROBLEMS[sys.argv[1]]) for _ in range(RUNS))
    print(json.dumps({"cpu": cpu, "steps": steps, "state": state}))

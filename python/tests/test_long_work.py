"""Progress, the GIL and Ctrl-C."""

import signal
import threading
import time

import pytest

import odecert
from odecert import NotProved, Problem


@pytest.fixture
def long_problem():
    """Takes far longer than any test waits."""
    ode = {"x": "y", "y": "-sin(x)"}
    return Problem.from_dict({"ode": ode, "initial": {"x": 1, "y": 0}, "flow": {"until": 10**6}})


def assert_idle():
    before = time.process_time()
    time.sleep(0.2)
    assert time.process_time() - before < 0.05


def test_ctrl_c_stops_a_search(long_problem):
    # The timer's thread runs only if the search has released the GIL.
    handler = signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(0.3, signal.raise_signal, [signal.SIGINT])
    try:
        with pytest.raises(KeyboardInterrupt):
            timer.start()
            long_problem.prove(progress=False)
    finally:
        timer.cancel()
        signal.signal(signal.SIGINT, handler)
    assert_idle()


def test_an_exception_stops_a_check(certs):
    def stop(stage, done):
        raise LookupError(stage, done)

    with pytest.raises(LookupError) as caught:
        odecert.load(certs / "returns/lorenz-orbit-long.cert", extra_bits=1024, jobs=1, progress=stop)
    stage, done = caught.value.args
    assert stage == "checking" and done < 1
    assert_idle()


def test_progress_tells_both_stages(certs):
    told = []
    Problem.from_file(certs / "flow/riccati.toml").prove(progress=lambda *report: told.append(report))
    assert told[0][0] == "searching" and told[-1] == ("checking", 1)


def test_a_bar_is_shown_and_cleared(long_problem, capsys):
    with pytest.raises(NotProved, match="time limit"):
        long_problem.prove(time_limit=0.8, progress=True)
    shown = capsys.readouterr().err
    assert shown.startswith("\rsearching [") and shown.endswith(" \r")

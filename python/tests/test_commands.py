"""The package's commands behave as the programs that Cargo builds."""

import os
import signal
import subprocess
import sysconfig
from pathlib import Path

import pytest

SCRIPTS = Path(sysconfig.get_path("scripts"))


@pytest.mark.parametrize(
    ("line", "status"),
    [
        ("odecert prove flow/riccati.toml -o -", 0),
        ("odecert prove flow/unprovable-blow-up.toml -o -", 1),
        ("odecert statement \udcff.toml", 2),
        ("odecert --help", 0),
        ("odecert", 2),
        ("odecert-check - < flow/riccati.cert", 0),
        ("odecert-check flow/riccati.cert --json", 0),
        ("odecert-check flow/riccati.cert >&-", 0),
        ("odecert-check flow/riccati.cert --expect " + "0" * 64, 1),
        ("odecert-check flow/riccati.toml", 2),
        ("odecert-check flow/riccati.cert --shard 1/2", 3),
        ("odecert-check --version", 0),
        ("odecert-check --help", 0),
        ("odecert-check --unknown", 2),
    ],
)
def test_output_and_status_are_the_same(line, status, certs):
    def run(folder):
        command = ["/bin/sh", "-c", f'"$0"/{line}', folder]
        done = subprocess.run(command, cwd=certs, capture_output=True, check=False)
        return done.returncode, done.stdout, done.stderr

    ours = run(SCRIPTS)
    assert ours == run(os.environ["ODECERT_BIN"]) and ours[0] == status


def test_ctrl_c_ends_a_command(tmp_path):
    def heed_ctrl_c():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    os.mkfifo(pipe := tmp_path / "pipe")
    # Opening the pipe waits until the command has started to read it.
    with subprocess.Popen([SCRIPTS / "odecert-check", pipe], preexec_fn=heed_ctrl_c) as child, pipe.open("w"):
        child.send_signal(signal.SIGINT)
        assert child.wait(10) == -signal.SIGINT

"""The `restless` command as a process, in pipes and in a terminal."""

import os
import signal
import subprocess
import sys
import time

import polars as pl
import pytest

import restless_polars as rp

pty = pytest.importorskip("pty")
termios = pytest.importorskip("termios")
COMMAND = [sys.executable, "-m", "restless_polars"]
SLOW = "ring.csv --max-wait none --undirected --method sieve --min-hops 28 --max-hops 28 --time-limit none --source 0"


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    for name, size in (("ring.csv", 40), ("long.csv", 300)):
        pl.DataFrame({"src": range(size), "dst": [*range(1, size), 0], "time": 1}).write_csv(name)


def start(line, **streams):
    # A test runner in the background ignores Ctrl-C, and its children would inherit that.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        return subprocess.Popen([*COMMAND, *line.split()], **streams)
    finally:
        signal.signal(signal.SIGINT, previous)


class Terminal:
    def __init__(self, line):
        self._screen, keyboard = pty.openpty()
        termios.tcsetwinsize(keyboard, (24, 100))
        self.process = start(line, stdin=keyboard, stdout=keyboard, stderr=keyboard)
        os.close(keyboard)
        self._shown = b""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.wait()
        os.close(self._screen)

    def read(self, until=None):
        while until is None or until not in self._shown:
            try:
                self._shown += (chunk := os.read(self._screen, 4096))
            except OSError:  # How Linux says that the program has gone.
                break
            if not chunk:
                break
        return self._shown.decode(errors="replace")


def test_version():
    assert rp.__version__ in subprocess.run([*COMMAND, "--version"], capture_output=True, text=True, check=True).stdout


def test_a_terminal_gets_the_start_of_a_table():
    with Terminal("reach ring.csv --max-wait 0") as terminal:
        shown = terminal.read()
        assert terminal.process.wait() == 0
    assert "source,vertex" not in shown
    assert "The first 50 of 1,560 rows" in shown


def test_a_terminal_is_not_waited_on_for_edges():
    with Terminal("reach --max-wait 0") as terminal:
        assert "name a FILE" in terminal.read()


def test_a_terminal_shows_progress_and_ctrl_c_is_quiet():
    with Terminal(f"reach {SLOW} --output result.csv") as terminal:
        terminal.read(until=b"%|")
        terminal.process.send_signal(signal.SIGINT)
        shown = terminal.read()
        assert terminal.process.wait() == 130
    assert "%|" in shown
    assert "Traceback" not in shown
    assert sorted(os.listdir()) == ["long.csv", "ring.csv"]


def test_a_closed_pipe_is_quiet():
    with start("reach long.csv --max-wait 0", stdout=subprocess.PIPE, stderr=subprocess.PIPE) as process:
        assert process.stdout.readline() == b"source,vertex,arrival,hops\n"
        process.stdout.close()
        assert process.stderr.read() == b""
    assert process.returncode == -signal.SIGPIPE


def test_a_terminated_command_leaves_no_file(tmp_path):
    with start(f"reach {SLOW} -o out.csv") as command:
        while not list(tmp_path.glob(".*.part")):
            assert command.poll() is None
            time.sleep(0.05)
        time.sleep(0.2)
        command.send_signal(signal.SIGTERM)
        assert command.wait(60) == 128 + signal.SIGTERM
    assert sorted(path.name for path in tmp_path.iterdir()) == ["long.csv", "ring.csv"]

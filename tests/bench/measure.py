"""What the rows share: places to run commands, ways to time them, and lines of the table."""

import contextlib
import functools
import json
import os
import re
import statistics
import subprocess
from dataclasses import dataclass

from guest import Guest
from harness import BINARY, TIMEOUT, CommandError
from harness.emulator import Serve
from harness.shell import Shell
from machine import SYSTEM_PATH

PROGRAMS = BINARY.parents[1] / "tests/bin"


@dataclass
class Line:
    work: str
    measured: str
    baseline: str
    ratio: str
    target: str
    reached: bool | None  # None without a target.


def duration(seconds):
    scale, unit = next((pair for pair in ((1, "s"), (1e3, "ms"), (1e6, "µs"))
                        if seconds * pair[0] >= 1), (1e9, "ns"))
    return f"{seconds * scale:.3g} {unit}"


def megabytes(size):
    return f"{size / 1e6:.1f} MB"


def at_most(limit, work, ours, baseline, theirs, show=duration):
    return Line(work, show(ours), f"{baseline}: {show(theirs)}", f"{ours / theirs:.2f}×",
                f"at most {limit}×", ours / theirs <= limit)


def rate_at_least(limit, work, ours, baseline, theirs):
    """`ours` and `theirs` are the seconds that a frame takes."""
    def rate(seconds):
        return f"{1 / seconds:,.{1 if seconds > 0.01 else 0}f}/s"

    return Line(work, rate(ours), f"{baseline}: {rate(theirs)}", f"{theirs / ours:.2f}×",
                f"at least {limit}×", theirs / ours >= limit)


def host(*argv):
    """Runs a command with the host's tools. Gives its output and its errors."""
    ended = subprocess.run([str(word) for word in argv], stdin=subprocess.DEVNULL, text=True,
                           capture_output=True, timeout=TIMEOUT,
                           env=os.environ | {"PATH": f"{BINARY.parent}:{SYSTEM_PATH}"})
    if ended.returncode != 0:
        raise CommandError(f"{ended.args} ended with {ended.returncode}:\n{ended.stderr}")
    return ended


def under_run(*flags, first=":"):
    """Like `host`, under `v4l2-emu run` and after the shell commands `first`."""
    return functools.partial(host, BINARY, "run", *flags, "--", "sh", "-ec",
                             f'{{ {first}; }} >&2; exec "$@"', "sh")


def client(run, *jobs, repetitions=1, pick=statistics.median):
    """The seconds that an iteration of each job of client.cc takes. Repetitions are shuffled."""
    report = run(PROGRAMS / "bench_client", "--benchmark_format=json",
                 "--benchmark_enable_random_interleaving=true",
                 f"--benchmark_repetitions={repetitions}", *jobs).stdout
    results = [result for result in json.loads(report)["benchmarks"]
               if result["run_type"] == "iteration"]
    return [pick([result["real_time"] / 1e9 for result in results
                  if result["name"].startswith(f"{job}/iterations")]) for job in jobs]


def alternate(rounds, *sides, pick=statistics.median):
    """Calls the sides in turn. Each gives a list of figures, and gets back its pick of each."""
    results = [[side() for side in sides] for _ in range(rounds)]
    return [[pick(figures) for figures in zip(*side)] for side in zip(*results)]


def status_field(text, name):
    """The sum of a field over files such as /proc/PID/status, with sizes in bytes."""
    found = re.findall(rf"^{name}:\s+(\d+)( kB)?$", text, re.MULTILINE)
    assert found, f"no {name} in:\n{text}"
    return sum(int(number) * (1024 if unit else 1) for number, unit in found)


class Lab(contextlib.ExitStack):
    """A scratch directory, and a guest that boots when a row first needs it."""

    def __init__(self, scratch):
        super().__init__()
        self.scratch = scratch

    @functools.cached_property
    def guest(self):
        machine = self.enter_context(contextlib.closing(Guest(self.scratch, self.scratch)))
        machine.run("modprobe", "cuse")
        return Shell(machine, self.scratch)

    @contextlib.contextmanager
    def serve(self, front_end, *flags):
        """A daemon in the guest, as an Emulator of the tests' harness."""
        (directory := self.scratch / "serve").mkdir(exist_ok=True)
        emulator = Serve(self.guest.machine, directory, flags, front_end)
        try:
            yield emulator
        finally:
            with contextlib.redirect_stdout(None):  # It prints the daemon's log.
                emulator.stop()

"""The host's handle on the rig in a guest."""

import itertools
import re
import subprocess

from harness import BINARY, TIMEOUT, CommandError
from machine import fetch

from drivers import replay
from drivers.table import HARDWARE
from drivers.walk import SEED


def set_up(board):
    """The lines of `boards NAME --setup`."""
    text = subprocess.check_output([BINARY, "boards", board, "--setup"], text=True, timeout=TIMEOUT)
    return [line for line in re.sub(r"\\\n\s*", "", text).splitlines()
            if line and not line.startswith(("#", "set -e"))]


class Rig:
    """`shell` is the guest's."""

    def __init__(self, shell):
        self.shell = shell
        self._numbers = itertools.count()
        self._recorder = shell.start("/usr/bin/python3", "-m", "drivers.recorder", fetch("drivers"),
                                     env={"PYTHONPATH": replay.PYTHONPATH})

    @property
    def alive(self):
        return self._recorder.returncode is None

    def _ask(self, *request):
        self._recorder.write(f"{request!r}\n")
        try:
            self._recorder.wait_for(f"^done {next(self._numbers)}$")
        except CommandError as error:
            if not self.shell.machine.alive:
                raise
            log = self.shell.run("sh", "-c", "dmesg | tail -n 20").stdout
            raise CommandError(f"{error}\n{log}") from None

    def power(self, name):
        """Leaves that hardware at power-on, as /dev/media0."""
        self._ask("power", name)

    def record(self, name, recipe=None, seed=SEED):
        if recipe is None:
            recipe = set_up(replay.board_of(name)) if HARDWARE[name].node else []
        path = self.shell.scratch / f"{name}.recording"
        self._ask("record", name, recipe, seed, str(path))
        return replay.load(path)

    def close(self):
        if self.alive:
            self._recorder.close_stdin()
            self._recorder.wait()

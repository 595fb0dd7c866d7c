"""Running boards behind each front end."""

import functools
import re
import signal
import tempfile
from pathlib import Path

from harness import BINARY, CommandError
from harness.shell import Shell, local_machine

SANITIZER_REPORT = re.compile(r"(ERROR|WARNING|SUMMARY): \w+Sanitizer|: runtime error: ")


def device_nodes(shell):
    """All media and V4L2 nodes that the shell's commands see."""
    listing = shell.run("sh", "-c", "echo /dev/media* /dev/video* /dev/v4l-subdev*").stdout
    return {path for path in listing.split() if path[-1].isdigit()}


class Nodes:
    """The device nodes that have appeared since `before`. Their numbers vary in the guest."""

    def __init__(self, shell, before):
        self._shell = shell
        self._paths = sorted(device_nodes(shell) - before, key=lambda path: (len(path), path))
        self._entities = {}

    def nodes(self, kind):
        """The paths of one kind, in order: "media", "video" or "v4l-subdev"."""
        return [path for path in self._paths if path.startswith(f"/dev/{kind}")]

    @property
    def media(self):
        """The first board's media node."""
        return self.nodes("media")[0]

    def node(self, entity, board=0):
        """The path of an entity's node, as media-ctl finds it."""
        if (entity, board) not in self._entities:
            found = self._shell.run("media-ctl", "-d", self.nodes("media")[board], "-e", entity)
            assert found.stdout.startswith("/dev/"), f"{entity!r} has no node:\n{found}"
            self._entities[entity, board] = found.stdout.strip()
        return self._entities[entity, board]


class Emulator(Shell, Nodes):
    """Runs commands that see the boards. Set `expected_status` before killing the daemon."""

    expected_status = 0

    def __init__(self, machine, scratch, log, before=frozenset(), prefix=()):
        Shell.__init__(self, machine, scratch, prefix)
        self._log = log
        self._status = None
        try:
            Nodes.__init__(self, self, before)
        except CommandError:
            self.stop()
            raise

    @property
    def log(self):
        """All that the daemon has written to standard error."""
        return self._log.read_text(errors="replace")

    def ctl(self, *arguments, **options):
        return self.run(BINARY, "ctl", *arguments, **options)

    def stop(self):
        """Ends the commands and the daemon, and checks how it ended."""
        if self._status is not None:
            return
        try:
            self.close()
        finally:
            self._status = self._end_daemon()
        log = self.log
        print(*log.splitlines()[-40:], sep="\n")  # pytest shows it if the test failed.
        report = SANITIZER_REPORT.search(log)
        assert not report, log[report.start():]
        assert self._status == self.expected_status, f"the daemon ended with {self._status}"


def new_log(scratch):
    with tempfile.NamedTemporaryFile(dir=scratch.parent, suffix=".log", delete=False) as file:
        return Path(file.name)


class Run(Emulator):
    """The agent is the command of `v4l2-emu run`, so all commands are its descendants."""

    front_end = "run"

    def __init__(self, _, scratch, arguments):
        log = new_log(scratch)
        machine = local_machine([BINARY, "run", *arguments, "--"], log, cwd=scratch)
        super().__init__(machine, scratch, log)

    @property
    def pid(self):
        """The daemon's: the parent of the agent, which is the parent of each command."""
        return int(self.run("sh", "-c", "ps -o ppid= $PPID").stdout)

    def _end_daemon(self):
        return self.machine.close()


class Serve(Emulator):
    """`v4l2-emu serve` in the guest. `daemon` is its Process."""

    def __init__(self, machine, scratch, arguments, front_end):
        self.front_end = front_end
        log = new_log(scratch)
        before = device_nodes(Shell(machine, scratch))
        self.daemon = machine.start(BINARY, "serve", *arguments, cwd=scratch, stderr=log)
        try:
            self.daemon.wait_for("^ready$")
        except CommandError as error:
            self.daemon.kill()
            raise CommandError(f"{error}\n{log.read_text()}") from None
        self.pid = self.daemon.pid
        prefix = [BINARY, "attach", "--"] if front_end == "attach" else []
        super().__init__(machine, scratch, log, before, prefix)

    def _end_daemon(self):
        if self.daemon.returncode == 0:
            return "status 0 before it was told to"
        try:
            self.daemon.signal(signal.SIGTERM)
            return self.daemon.wait(check=False).returncode
        finally:
            self.daemon.kill()


FRONT_ENDS = {
    "run": Run,
    "cuse": functools.partial(Serve, front_end="cuse"),
    "attach": functools.partial(Serve, front_end="attach"),
}

"""A place to run commands, reached through agent.py. Every wait is bounded."""

import itertools
import marshal
import re
import shlex
import socket
import subprocess
import threading
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
AGENT = ["/usr/bin/python3", "-IS", str(ROOT / "tests/guest/agent.py")]
SYSTEM_PATH = "/usr/sbin:/usr/bin:/sbin:/bin"

# Seconds. Generous, since an emulated CPU on a loaded machine is a hundred times slower.
TIMEOUT = 300


class CommandError(AssertionError):
    """A command failed, or did not do in time what was awaited."""


def fetch(name):
    """The directory of a download: "clients", "clients-arm64", "kernel" or "vimc"."""
    script = ROOT / "scripts/fetch" / name
    return Path(subprocess.check_output([script], text=True, timeout=1800).strip())


class Process:
    """A command that runs or has ended. `returncode` is None, the status, or minus a signal."""

    def __init__(self, argv, send):
        self.argv = argv
        self.returncode = None
        self.output = {"stdout": bytearray(), "stderr": bytearray()}
        self._pid = None
        self._send = send
        self._changed = threading.Condition()

    @property
    def stdout(self):
        return self.output["stdout"].decode(errors="replace")

    @property
    def stderr(self):
        return self.output["stderr"].decode(errors="replace")

    @property
    def pid(self):
        """Its id on the machine where it runs."""
        self._await(lambda: self._pid, "start", TIMEOUT)
        return self._pid

    def wait(self, check=True, timeout=TIMEOUT):
        self._await(lambda: self.returncode is not None, "end", timeout)
        if check and self.returncode != 0:
            raise CommandError(str(self))
        return self

    def wait_for(self, pattern):
        """Waits until standard output matches a regular expression, and returns the match."""
        return self._await(lambda: re.search(pattern, self.stdout, re.MULTILINE),
                           f"print {pattern!r}", TIMEOUT)

    def write(self, data):
        self._send("stdin", data.encode() if isinstance(data, str) else data)

    def close_stdin(self):
        self._send("stdin", None)

    def signal(self, number):
        self._send("signal", int(number))

    def kill(self):
        """Ends it and its children."""
        if self.returncode is None:
            self._send("kill", None)
            self.wait(check=False)

    def __str__(self):
        state = "still running" if self.returncode is None else f"status {self.returncode}"
        return f"$ {shlex.join(self.argv)}\n{self.stdout}{self.stderr}[{state}]"

    def _await(self, condition, what, timeout):
        with self._changed:
            self._changed.wait_for(lambda: condition() or self.returncode is not None, timeout)
            if result := condition():
                return result
        raise CommandError(f"the command did not {what} within {timeout} s:\n{self}")

    def receive(self, kind, value):
        with self._changed:
            if kind == "pid":
                self._pid = value
            elif kind == "exit":
                self.returncode = value
            else:
                self.output[kind] += value
            self._changed.notify_all()


class Machine:
    """Starts `launch(socket)`, a child process that connects an agent to that socket.

    `log` is the file where that child explains its failures.
    """

    def __init__(self, launch, log):
        self.log_file = log
        self._socket, theirs = socket.socketpair()
        with theirs:
            self._child = launch(theirs)
        self._numbers = itertools.count(1)
        self._processes = {}
        self._lock = threading.Lock()
        self._ended = False
        self._events = self._socket.makefile("rb")
        self._socket.settimeout(2 * TIMEOUT)
        try:
            marshal.load(self._events)
        except (EOFError, OSError, ValueError):
            raise CommandError(f"no agent came up (status {self.close()}):\n{self.log}") from None
        self._socket.settimeout(None)
        threading.Thread(target=self._dispatch, daemon=True).start()

    @property
    def log(self):
        return self.log_file.read_text(errors="replace")

    @property
    def alive(self):
        return not self._ended

    def start(self, *argv, env=None, cwd="/", user=None, groups=(), stderr=None,
              process_type=Process):
        """Starts a command in the background, with `env` added to the agent's environment.

        `user` is a numeric id, `groups` its further groups, and `stderr` a file to append to.
        """
        number = next(self._numbers)
        argv = [str(argument) for argument in argv]
        process = process_type(argv, lambda kind, value: self._send(number, kind, value))
        with self._lock:
            if self._ended:
                raise CommandError(f"cannot run {shlex.join(argv)}: the agent is gone\n{self.log}")
            self._processes[number] = process
        env = {"PATH": SYSTEM_PATH, "LC_ALL": "C.UTF-8"} | (env or {})
        self._send(number, "start", {
            "argv": argv, "env": {name: str(value) for name, value in env.items()},
            "cwd": str(cwd), "user": user, "groups": list(groups),
            "stderr": stderr and str(stderr)})
        return process

    def run(self, *argv, **options):
        return finish(self.start, *argv, **options)

    def close(self, timeout=TIMEOUT):
        """Ends the agent's input, and returns the exit status of the child that holds it."""
        self._socket.shutdown(socket.SHUT_WR)
        try:
            return self._child.wait(timeout)
        except subprocess.TimeoutExpired:
            self._child.kill()
            return self._child.wait()

    def _send(self, *request):
        try:
            self._socket.sendall(marshal.dumps(request))
        except OSError:
            pass  # The agent is gone, and _dispatch ends every process.

    def _dispatch(self):
        try:
            while True:
                number, kind, value = marshal.load(self._events)
                take = self._processes.pop if kind == "exit" else self._processes.get
                take(number).receive(kind, value)
        except (EOFError, OSError):
            with self._lock:
                self._ended = True
            for process in self._processes.values():
                process.receive("stderr", f"\nthe agent is gone:\n{self.log}".encode())
                process.receive("exit", 255)


def finish(start, *argv, input="", check=True, timeout=TIMEOUT, **options):
    """Runs `start(*argv, **options)` in the foreground, and returns the ended Process."""
    process = start(*argv, **options)
    try:
        if input:
            process.write(input)
        process.close_stdin()
        return process.wait(check, timeout)
    finally:
        process.kill()

"""One test's commands on one machine."""

import ast
import inspect
import subprocess
import textwrap

from machine import AGENT, SYSTEM_PATH, Machine, finish

from harness import BINARY, ROOT, arm64, debian13

PRELUDE = "import ctypes, errno, os, select, signal, sys, v4l2\n"
TOOLS = {"debian13": debian13, "arm64": arm64}


def local_machine(prefix, log, cwd=None):
    """An agent on the host, started as the command of `prefix`."""
    def launch(agent):
        with log.open("ab") as stderr:
            return subprocess.Popen([str(word) for word in prefix + AGENT], cwd=cwd,
                                    stdin=agent, stdout=agent, stderr=stderr)

    return Machine(launch, log)


class Shell:
    """Runs commands in `scratch`, each after the words of `prefix`, with v4l2-emu on the path."""

    def __init__(self, machine, scratch, prefix=()):
        self.machine = machine
        self.scratch = scratch
        self._prefix = prefix
        self._started = []

    def start(self, *argv, tools="debian13", env=None, **options):
        """Starts a command, and returns its Process (tests/guest/machine.py)."""
        newer = "" if tools == "host" else f"{TOOLS[tools]()}/bin:"
        env = {"PATH": f"{BINARY.parent}:{newer}{SYSTEM_PATH}",
               "PYTHONPATH": ROOT / "tests/clients", "PYTHONUNBUFFERED": 1} | (env or {})
        options.setdefault("cwd", self.scratch)
        self._started.append(self.machine.start(*self._prefix, *argv, env=env, **options))
        return self._started[-1]

    def run(self, *argv, **options):
        return finish(self.start, *argv, **options)

    def start_python(self, code, *arguments, **options):
        """Starts a snippet, which has the modules of PRELUDE imported."""
        return self.start("/usr/bin/python3", "-c", PRELUDE + textwrap.dedent(code), *arguments,
                          **options)

    def python(self, code, *arguments, **options):
        return finish(self.start_python, code, *arguments, **options)

    def call(self, function, *arguments, **options):
        """Runs a function in a new process there, and returns its result.

        Only its own source travels, so it sees the modules of PRELUDE and no other globals.
        Arguments and the result are Python literals.
        """
        code = textwrap.dedent(inspect.getsource(function))
        code += f"\nprint(repr({function.__name__}(*{arguments!r})))"
        return ast.literal_eval(self.python(code, **options).stdout.splitlines()[-1])

    def close(self):
        """Kills the commands that still run."""
        while self._started:
            self._started.pop().kill()

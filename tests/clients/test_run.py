"""`run` looks to its caller like the command itself, and leaves nothing behind."""

import os
import signal

import pytest
from harness import BINARY, UNPRIVILEGED, copy_program

RUN = [BINARY, "run", "-b", "scaler-pipeline", "--"]
EXPOSURE = "v4l2-ctl -d /dev/v4l-subdev0 -C exposure"


@pytest.mark.parametrize("command, status, message", [
    (["true"], 0, ""),
    (["sh", "-c", "exit 42"], 42, ""),
    (["sh", "-c", "kill -SEGV $$"], -signal.SIGSEGV, ""),
    (["no-such-command"], 127, "cannot run no-such-command: No such file"),
    (["/etc/passwd"], 126, "cannot run /etc/passwd: Permission denied"),
])
def test_the_status_is_the_commands(host, scratch, command, status, message):
    result = host.run(*RUN, *command, check=False, env={"TMPDIR": scratch})
    assert (result.returncode, result.stdout) == (status, "")
    assert message in result.stderr and bool(message) == bool(result.stderr)
    assert list(scratch.iterdir()) == []


@pytest.mark.parametrize("name", ["HUP", "INT", "TERM", "USR1"])
def test_signals_are_passed_on(host, scratch, name):
    script = f"trap '{EXPOSURE}; exit 7' {name}; echo ready; while :; do sleep 0.02; done"
    run = host.start("env", "--default-signal", *RUN, "sh", "-c", script, env={"TMPDIR": scratch})
    run.wait_for("ready")
    os.kill(run.pid, signal.Signals[f"SIG{name}"])
    assert run.wait(check=False).returncode == 7 and "exposure: 1000" in run.stdout
    assert list(scratch.iterdir()) == []


def test_the_command_inherits_what_run_did(host):
    look = ["sh", "-c", "ulimit -n; umask; ls /proc/self/fd; exec grep ^Sig[BI] /proc/self/status"]
    start = ["prlimit", "--nofile=500:", "env", "--ignore-signal=HUP", "--block-signal=USR2"]
    assert host.run(*start, *RUN, *look).stdout == host.run(*start, *look).stdout


def test_the_terminal_stops_continues_and_interrupts_the_job(host):
    def session(run):
        import pty
        pid, terminal = pty.fork()
        if pid == 0:
            os.execvp("env", ["env", "--default-signal", "PS1=$ ", "sh", "-i"])

        def step(keys, wanted):
            os.write(terminal, keys.encode())
            text = b""
            while wanted.encode() not in text:
                text += os.read(terminal, 1000)

        step(f"{run} sed 's/.*/got &/'\none\n", "got one")
        step("\x1a", "Stopped")
        step("fg\ntwo\n", "got two")
        step("\x03", "$ ")
        step("echo status $?\n", "status 130")
        return True

    assert host.call(session, " ".join(map(str, RUN)))


def test_parallel_and_nested_runs_are_apart(host):
    script = "v4l2-ctl -d /dev/v4l-subdev0 -c exposure=5; echo set; read x; "
    script += f"$* {EXPOSURE}; {EXPOSURE}"
    first = host.start(*RUN, "sh", "-c", script, "sh", *RUN)
    first.wait_for("set")
    assert host.run(*RUN, "sh", "-c", EXPOSURE).stdout == "exposure: 1000\n"
    first.write("\n")
    assert first.wait().stdout == "set\nexposure: 1000\nexposure: 5\n"


def test_a_nested_run_has_the_same_paths(host):
    look = ["sh", "-c",
            "realpath /sys/class/video4linux/video0; ls /dev/dma_heap; echo $LD_PRELOAD"]
    assert host.run(*RUN, *RUN, *look).stdout == host.run(*RUN, *look).stdout


def test_another_preload_is_kept(host):
    result = host.run(*RUN, "cat", "/proc/self/maps", env={"LD_PRELOAD": "libm.so.6"})
    assert "libm.so.6" in result.stdout and "libv4l2-emu-preload.so" in result.stdout


def test_a_static_command_gets_a_warning(host):
    result = host.run(*RUN, "/sbin/ldconfig", "--version")
    assert "statically linked" in result.stderr and "v4l2-emu serve" in result.stderr


def test_any_user_prefix_and_temporary_directory_will_do(host, scratch):
    temporary = scratch / ("long" * 40)
    temporary.mkdir()
    temporary.chmod(0o777)
    result = host.run(copy_program(scratch / "a prefix"), *RUN[1:], *EXPOSURE.split(), tools="host",
                      env={"TMPDIR": temporary}, user=UNPRIVILEGED)
    assert result.stdout == "exposure: 1000\n" and list(temporary.iterdir()) == []


def test_the_next_run_clears_up_after_a_killed_one(host, scratch):
    host.run(*RUN, "sh", "-c", "kill -KILL $PPID", check=False, env={"TMPDIR": scratch})
    assert len(list(scratch.iterdir())) == 1
    host.run(*RUN, "true", env={"TMPDIR": scratch})
    assert list(scratch.iterdir()) == []


def test_only_what_a_run_made_is_cleared_up(host, scratch):
    host.run(*RUN, "sh", "-c", "kill -KILL $PPID", check=False, env={"TMPDIR": scratch})
    abandoned, = scratch.iterdir()
    host.run("cp", "-a", abandoned, "v4l2-emu-run.copied")
    abandoned.rename(scratch / "v4l2-emu-run.moved")
    host.run("sh", "-ec", "mkdir v4l2-emu-run.empty v4l2-emu-run.logs; touch v4l2-emu-run.logs/a")
    before = set(scratch.rglob("*"))
    host.run(*RUN, "true", env={"TMPDIR": scratch})
    assert set(scratch.rglob("*")) == before


def test_serve_does_not_empty_a_directory_of_the_users(host, scratch):
    mine = scratch / "v4l2-emu/docs/notes.txt"
    mine.parent.mkdir(parents=True)
    mine.touch()
    result = host.run(BINARY, "serve", "--no-cuse", "--name", "docs", check=False,
                      env={"RUNTIME_DIRECTORY": mine.parent})
    assert "files that no daemon made" in result.stderr and mine.exists()


COUNT_SIGNALS = """
import os, signal, sys
signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGTERM, signal.SIGUSR1])
if sys.argv[1] == "own group":
    os.setpgid(0, 0)
print("ready", os.getppid(), flush=True)
while signal.sigwaitinfo([signal.SIGTERM, signal.SIGUSR1]).si_signo == signal.SIGTERM:
    print("term", flush=True)
print("term" if signal.SIGTERM in signal.sigpending() else "")
"""


@pytest.mark.parametrize("place", ["same group", "own group"])
@pytest.mark.parametrize("send", [
    "kill -TERM -$0",
    "kill -TERM $0",
    "pkill -TERM -g $0 v4l2-emu",
    "pkill -TERM -g $0 -f 'v4l2-emu run'",
    "for p in $(pgrep -g $0); do [ /proc/$p/exe -ef /proc/$0/exe ] && kill $p; done; true",
])
def test_a_signal_reaches_the_command_once(host, place, send):
    run = host.start(*RUN, "/usr/bin/python3", "-c", COUNT_SIGNALS, place)
    run.wait_for("ready")
    assert os.getpgid(run.pid) == run.pid
    host.run("sh", "-c", send, run.pid)
    run.wait_for("term")
    os.kill(run.pid, signal.SIGUSR1)  # It is passed on after any second SIGTERM.
    assert run.wait().stdout.count("term") == 1

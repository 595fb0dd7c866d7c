"""A process that touches no node makes only its own system calls, so sandboxes leave it alive."""

import re

import pytest
from harness import BINARY, UNPRIVILEGED, copy_program

BYSTANDER = BINARY.parents[1] / "tests/bin/bystander"


def traced_calls(shell, folder, *prefix):
    """The names of the calls before main(), and of each process's calls after."""
    (folder / "work").mkdir(parents=True)
    shell.run(*prefix, "strace", "-ff", "-o", folder / "trace", BYSTANDER, cwd=folder / "work")
    traces = sorted((path.read_text() for path in folder.glob("trace.*")), key=len)
    start, traces[-1] = traces[-1].split("getppid")
    return [re.findall(r"^(\w+)\(", text, re.M) for text in (start, *traces)]


@pytest.mark.front_ends("run")
@pytest.mark.parametrize("others", ["idle", "holding a node", "having passed a node"])
def test_the_library_adds_no_system_call(host, emulate, scratch, others):
    emu = emulate("webcam")
    emu.start_python("""
        import socket
        if sys.argv[1] != "idle":
            node = os.open("/dev/video0", os.O_RDWR)
        if "passed" in sys.argv[1]:
            ours, theirs = socket.socketpair()
            socket.send_fds(ours, [b"x"], [node])
            socket.recv_fds(theirs, 1, 1)
        print("ready")
        input()""", others).wait_for("ready")
    loader, *expected = traced_calls(host, scratch / "plain")
    start, *calls = traced_calls(emu, scratch / "preloaded")
    assert len(expected) == 2 and len(expected[1]) > 300 and calls == expected
    assert set(start) <= set(loader)


def test_chromium_runs_a_page_in_its_sandbox(host, scratch):
    (scratch / "page.html").write_text("<script>document.write('sum ' + 6 * 7)</script>")
    (scratch / "page.html").chmod(0o644)
    # The node stays open, as if another of the test's programs were capturing.
    result = host.run(
        copy_program(scratch / "prefix"), "run", "--", "sh", "-c", 'exec 9</dev/video0; "$@" 9<&-',
        "sh", "chromium", "--headless", "--disable-background-networking",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1", "--dump-dom",
        f"file://{scratch}/page.html", env={"HOME": scratch, "TMPDIR": scratch}, user=UNPRIVILEGED,
        tools="host")
    assert "sum 42" in result.stdout and "seccomp-bpf failure" not in result.stderr

"""At the machine's limits a call fails with a reason, and the daemon goes on."""

import errno
import json
import os
import resource
import signal

import pytest
import v4l2
from harness import BINARY, UNPRIVILEGED, copy_program

STREAM = ["v4l2-ctl", "--stream-mmap", "--stream-count=3"]
pytestmark = pytest.mark.front_ends("run", "attach")


def limit_daemon(emu, option):
    emu.run("prlimit", "--pid", emu.pid, option)


@pytest.mark.unsanitized("LeakSanitizer needs a thread of its own")
def test_frames_come_without_any_thread(host, scratch):
    # The limit is set from within, since it counts all of the user's processes.
    host.run(copy_program(scratch / "prefix"), "run", "--unpaced", "--", "sh", "-ec",
             'prlimit --pid $PPID --nproc=0; "$@"; test "$(ls /proc/$PPID/task)" = $PPID', "sh",
             *STREAM, "--stream-to=frames", tools="host", user=UNPRIVILEGED)
    host.run(BINARY, "run", "--unpaced", "--", *STREAM, "--stream-to=expected")
    assert (scratch / "frames").read_bytes() == (scratch / "expected").read_bytes() != b""


@pytest.mark.unsanitized("the sanitizers need descriptors of their own")
@pytest.mark.parametrize("limit", range(5, 24))
def test_few_descriptors_give_a_result_or_a_reason(host, limit):
    result = host.run("prlimit", f"--nofile={limit}", BINARY, "run", "--", "v4l2-ctl", "-D",
                      tools="host", check=False)
    assert result.returncode >= 0
    assert "Driver Info" in result.stdout or "v4l2-emu: " in result.stderr


@pytest.mark.unsanitized("the sanitizers need descriptors of their own")
def test_a_daemon_out_of_descriptors_refuses_and_recovers(emulate):
    def client(node, daemon, binary):
        import resource
        import subprocess
        kept = v4l2.Device(node)
        before = resource.prlimit(daemon, resource.RLIMIT_NOFILE)
        taken = set(map(int, os.listdir(f"/proc/{daemon}/fd")))
        first_free = min(set(range(len(taken) + 1)) - taken)
        resource.prlimit(daemon, resource.RLIMIT_NOFILE, (first_free, before[1]))
        errors = [kept.error(v4l2.QUERYCAP)]
        try:
            v4l2.Device(node)
        except OSError as error:
            errors.append(error.errno)
        ctl = subprocess.run([binary, "ctl", "status"], capture_output=True, text=True)
        resource.prlimit(daemon, resource.RLIMIT_NOFILE, before)
        return errors, ctl.stderr, kept.error(v4l2.QUERYCAP)

    emu = emulate("webcam")
    errors, ctl, afterwards = emu.call(client, emu.nodes("video")[0], emu.pid, str(BINARY))
    assert (errors, afterwards) == ([errno.ENFILE] * 2, 0)
    assert "no descriptor" in ctl and "no descriptor" in emu.log


@pytest.mark.unsanitized("a sanitizer's allocator ends the process when it fails")
@pytest.mark.parametrize("room", [0, 12 << 20, 40 << 20])
def test_a_daemon_out_of_memory_refuses_and_recovers(emulate, room):
    emu = emulate("webcam", flags=["--unpaced"])
    video = ["-d", emu.nodes("video")[0]]
    emu.run("v4l2-ctl", *video, "-v", "width=1920,height=1080,pixelformat=RGB3")
    pages = int(emu.run("cat", f"/proc/{emu.pid}/statm").stdout.split()[0])
    limit_daemon(emu, f"--as={pages * resource.getpagesize() + room}:")
    emu.run("timeout", 2, *STREAM, *video, check=False)
    assert "no memory" in emu.log or room > 0
    limit_daemon(emu, "--as=unlimited:")
    emu.run(*STREAM, *video, "--stream-to=frames")
    assert (emu.scratch / "frames").stat().st_size == 3 * 1920 * 1080 * 3


@pytest.mark.unsanitized("a sanitizer's allocator ends the process when it fails")
@pytest.mark.front_ends("run")
def test_an_engine_out_of_memory_spoils_the_frame(emulate, scratch):
    """A USERPTR frame is drawn in the daemon's own memory first."""
    (scratch / "large.textproto").write_text("""
        entity { name: "Sensor" sensor { mode { format: "RGB888_1X24/8192x4096" fps: 30 } } }
        entity { name: "Receiver" engine {} pad { sink { format: "RGB888_1X24/8192x4096" } }
                 pad { source {} } }
        entity { name: "Capture" capture { format: "RGB3/8192x4096" io_mode: "userptr" } }
        link { from: "Sensor:0" to: "Receiver:0" }
        link { from: "Receiver:1" to: "Capture:0" }""")
    emu = emulate(str(scratch / "large.textproto"))
    video = ["-d", emu.nodes("video")[0]]
    pages = int(emu.run("cat", f"/proc/{emu.pid}/statm").stdout.split()[0])
    limit_daemon(emu, f"--as={pages * resource.getpagesize() + (40 << 20)}:")
    emu.run("timeout", 2, "v4l2-ctl", *video, "--stream-user=1", check=False)
    assert "no memory for a frame of this size" in emu.log
    emu.run("v4l2-ctl", *video, "-D")


def test_buffers_past_the_file_size_limit_are_refused(emulate):
    emu = emulate("webcam")
    limit_daemon(emu, "--fsize=100000")
    result = emu.run(*STREAM, "-d", emu.nodes("video")[0], check=False)
    assert "Cannot allocate memory" in result.stdout + result.stderr
    assert "File too large" in emu.log


def test_a_full_trace_ends_with_a_whole_line(host, scratch):
    result = host.run("prlimit", "--fsize=5000", BINARY, "run", "--trace", "trace", "--",
                      "sh", "-c", "v4l2-ctl --all >/dev/null")
    assert result.stderr.count("being lost: File too large") == 1
    lines = (scratch / "trace").read_text().splitlines()
    assert len([json.loads(line) for line in lines]) > 3


def test_the_command_still_dies_of_its_own_file_size_limit(host):
    result = host.run("env", "--default-signal", BINARY, "run", "--", "prlimit", "--fsize=1",
                      "dd", "if=/dev/zero", "of=file", "count=2", check=False)
    assert result.returncode == -signal.SIGXFSZ


@pytest.mark.front_ends("run")
def test_a_clients_own_file_size_limit_neither_kills_nor_misleads_it(emulate):
    def client():
        import fcntl
        import resource
        import signal
        import struct
        from preload_client import error_of
        signal.signal(signal.SIGXFSZ, signal.SIG_DFL)
        node, heap = os.open("/dev/video0", os.O_RDWR), os.open("/dev/dma_heap/system", 0)
        before = resource.getrlimit(resource.RLIMIT_FSIZE)
        resource.setrlimit(resource.RLIMIT_FSIZE, (4096, before[1]))
        allocate = 0xc0184800  # DMA_HEAP_IOCTL_ALLOC
        results = [error_of(fcntl.ioctl, heap, allocate, struct.pack("QIIQ", size, 0, os.O_RDWR, 0))
                   for size in (4096, 4097)] + [os.write(node, bytes(10000))]
        resource.setrlimit(resource.RLIMIT_FSIZE, (0, before[1]))
        results.append(error_of(os.write, node, b"x"))
        resource.setrlimit(resource.RLIMIT_FSIZE, before)
        return results

    assert emulate("display").call(client) == [0, errno.ENOMEM, 4096, errno.ENOMEM]


def test_a_repeated_refusal_is_folded(host):
    client = "import v4l2\nfile = v4l2.Device('/dev/video0')\n"
    client += "for _ in range(1234): file.error(v4l2.STREAMON, value=1)"
    log = host.run(BINARY, "run", "--", "/usr/bin/python3", "-c", client).stderr.splitlines()
    assert len(log) == 13 and "1234 times so far" in log[-1] and "STREAMON" in log[-1]


def test_refusals_that_all_differ_are_limited(host):
    client = "import v4l2\nfile = v4l2.Device('/dev/video0')\n"
    client += "for i in range(5000): file.error(v4l2.STREAMON, value=100 + i)"
    log = host.run(BINARY, "run", "--", "/usr/bin/python3", "-c", client).stderr
    left_out = sum(int(line.split()[1]) for line in log.splitlines() if "left out" in line)
    assert left_out > 0 and left_out + log.count("STREAMON") == 5000


def test_ctl_gives_up_on_a_stopped_daemon(host):
    name = f"stopped-{os.getpid()}"
    daemon = host.start(BINARY, "serve", "--no-cuse", "--name", name)
    daemon.wait_for("^ready$")
    daemon.signal(signal.SIGSTOP)
    result = host.run(BINARY, "ctl", "--name", name, "status", check=False)
    assert result.returncode == 1 and "it is stopped" in result.stderr
    host.run("sh", "-c", result.stderr.split("try: ")[1])
    host.run(BINARY, "ctl", "--name", name, "status")
    daemon.signal(signal.SIGTERM)
    daemon.wait()

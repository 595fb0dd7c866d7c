"""Clients that die, stop, hurry or take their memory away harm nobody else.

V4L2_EMU_SOAK=1 gives the full counts.
"""

import ctypes
import errno
import os
import re
import signal

import pytest
import v4l2
from harness import BINARY, ROOT
from waiting import until

KILLS, RUNS = (1000, 64) if os.environ.get("V4L2_EMU_SOAK") else (40, 8)
SMALL = ROOT / "tests/fuzz/boards/plain.textproto"


@pytest.fixture
def emu(emulate):
    return emulate(SMALL, SMALL, flags=["--unpaced", "--scene", "scroll"])


def daemon_of(emu):
    if emu.front_end != "run":
        return emu.daemon.pid
    return int(emu.run("sh", "-c", "grep PPid /proc/$PPID/status").stdout.split()[1])


def holdings(pid):
    """A process's descriptors and mapped buffers."""
    with open(f"/proc/{pid}/maps") as maps:
        return len(os.listdir(f"/proc/{pid}/fd")), maps.read().count("/memfd:")


def kill_clients(emu, count):
    memories = [v4l2.USERPTR, v4l2.DMABUF] + [v4l2.MMAP] * (emu.front_end != "cuse")
    code = f"import restless_client; print(restless_client.kill_clients({count}, {memories}))"
    return int(emu.python(code, timeout=1800).stdout)


def test_killed_clients_leave_no_descriptor_or_buffer(emu):
    pid = daemon_of(emu)
    before = emu.call(holdings, pid)
    streaming = kill_clients(emu, KILLS)
    assert streaming > 0
    until(lambda: emu.call(holdings, pid) == before)
    print(f"{KILLS} killed, {streaming} while streaming; descriptors and buffers: {before}")


@pytest.mark.front_ends("run")
@pytest.mark.unsanitized("sanitizers hold on to freed memory")
def test_killed_clients_leave_no_memory(emu):
    def kibibytes():
        with open(f"/proc/{pid}/status") as status:
            return sum(map(int, re.findall(r"Rss(?:Anon|Shmem):\s+(\d+)", status.read())))

    pid = daemon_of(emu)
    idle = holdings(pid)

    def after(count):
        kill_clients(emu, count)
        until(lambda: holdings(pid) == idle)
        return kibibytes()

    # The first clients start the worker threads, and fill the allocator's lists.
    before, end = after(40), after(KILLS)
    print(f"{KILLS} killed; memory: {before} KiB, then {end} KiB")
    assert end - before < 512


def test_parallel_runs_all_pass(host):
    script = """v4l2-ctl -c exposure=$0 && echo set && read -r _ &&
                v4l2-ctl --stream-mmap --stream-count=5 --stream-to=$0.raw && v4l2-ctl -C exposure"""
    runs = {exposure: host.start(BINARY, "run", "--", "sh", "-c", script, exposure)
            for exposure in range(100, 100 + RUNS)}
    for run in runs.values():
        run.wait_for("set")
    for run in runs.values():
        run.write("\n")
    for exposure, run in runs.items():
        assert run.wait().stdout.split()[-2:] == ["exposure:", str(exposure)]
        assert (host.scratch / f"{exposure}.raw").stat().st_size == 5 * 1280 * 720 * 2


def test_a_stopped_client_and_a_greedy_one_stall_nobody(emu):
    def start(way):
        client = emu.start_python(f"""
            from restless_client import *
            steps = {way}
            next(steps)
            print("busy")
            for _ in steps: pass""")
        client.wait_for("busy")
        return client

    def others_are_served():
        emu.run("v4l2-ctl", "-d", "/dev/video0", "-C", "gain")
        emu.run("v4l2-ctl", "-d", "/dev/video2", "--stream-user", "--stream-count=5",
                "--stream-to=frames")
        assert (emu.scratch / "frames").stat().st_size == 5 * 32 * 24 * 2

    clients = [start("frames(v4l2.USERPTR)"), start("events()")]
    for change in (signal.SIGCONT, signal.SIGSTOP):
        for client in clients:
            client.signal(change)
        others_are_served()
    assert [client.returncode for client in clients] == [None, None]


def test_a_buffer_that_shrinks_or_goes_harms_only_its_frame(emu):
    def client():
        import mmap
        from preload_client import Queue
        flagged = []
        for memory in (v4l2.DMABUF, v4l2.USERPTR):
            with Queue(memory) as queue:
                file = os.memfd_create("frame")
                os.ftruncate(file, queue.size)
                mapping = mmap.mmap(file, queue.size)
                address = ctypes.addressof(ctypes.c_char.from_buffer(mapping))
                place = file if memory == v4l2.DMABUF else address
                queue.ioctl(v4l2.QBUF, **queue.buffer, m=place, length=queue.size)
                os.ftruncate(file, 0)
                queue.ioctl(v4l2.STREAMON, value=v4l2.CAPTURE)
                flagged.append(bool(queue.ioctl(v4l2.DQBUF, **queue.buffer).flags & 0x40))
        return flagged

    # Writing to a file makes it long enough again; a mapping past its end is gone.
    assert emu.call(client) == [False, True]


def test_no_frame_is_written_to_a_clients_memory_after_close(emulate):
    def client():
        from preload_client import Queue
        other, late = Queue(), 0
        for _ in range(10):
            with Queue(v4l2.USERPTR) as queue:
                memory = ctypes.create_string_buffer(queue.size)
                queue.start(m=ctypes.addressof(memory), length=queue.size)
                os.sched_yield()
            ctypes.memset(memory, 0, queue.size)
            other.request(v4l2.USERPTR, 0)
            late += memory.raw != bytes(queue.size)
        return late

    assert emulate("webcam", flags=["--unpaced", "--scene", "scroll"]).call(client) == 0


@pytest.mark.front_ends("run")
def test_the_daemons_own_buffers_cannot_be_shrunk(emu):
    def client():
        from preload_client import Queue, error_of
        with Queue(v4l2.MMAP) as queue:
            error = error_of(os.ftruncate, queue.export(), 0)
            queue.capture()
            return error

    assert emu.call(client) == errno.EPERM


@pytest.mark.front_ends("run")
def test_a_call_on_an_unplugged_node_is_refused_by_name(emu):
    emu.python("""
        camera = v4l2.Device("/dev/video0")
        assert os.system("v4l2-emu ctl unplug") == 0
        assert camera.error(v4l2.QUERYCAP) == errno.ENODEV""")
    assert '"Capture": QUERYCAP fails with ENODEV' in emu.log


@pytest.mark.front_ends("cuse", "attach")
def test_the_daemon_writes_to_no_file_on_a_disk(emu):
    def client():
        from preload_client import Queue, error_of
        with Queue(v4l2.DMABUF) as queue, open("file", "w+b") as file:
            file.truncate(queue.size)
            return error_of(queue.capture, m=file.fileno(), length=queue.size), set(file.read())

    assert emu.call(client) == (errno.EINVAL, {0})

"""What the CUSE front end has to carry between a client and the emulator."""

import ctypes
import errno
import re
import signal
import textwrap

import pytest
import v4l2
from harness import NOBODY

pytestmark = pytest.mark.front_ends("cuse")

# Helpers for snippets that wait for control events of the sensor in argv[1].
SUBSCRIBED = """
import threading
def subscribed(flags=0):
    device = v4l2.Device(sys.argv[1], flags)
    device.ioctl(v4l2.SUBSCRIBE_EVENT, type=v4l2.EVENT_CTRL, id=EXPOSURE)
    return device

def change():
    with v4l2.Device(sys.argv[1]) as other:
        now = other.ioctl(v4l2.G_CTRL, id=EXPOSURE).value
        other.ioctl(v4l2.S_CTRL, id=EXPOSURE, value=10 if now != 10 else 11)

def once_asleep(action, call):
    '''Does `action` on another thread, once this one has slept in a system call for a while.'''
    def watch():
        import time
        last = None
        while True:
            with open(f"/proc/{os.getpid()}/syscall") as state, open("/proc/self/status") as status:
                now = state.read().split()[0], [line for line in status if "ctxt" in line]
            if now == last and now[0] != "running":
                return action()
            last = now
            time.sleep(0.1)
    threading.Thread(target=watch).start()
    return call()

EXPOSURE = 0x00980911
"""


@pytest.fixture
def emu(emulate):
    return emulate("scaler-pipeline")


def with_sensor(emu, code):
    return emu.start_python(SUBSCRIBED + textwrap.dedent(code), emu.node("Sensor"))


def test_bad_pointers_give_efault_and_unknown_requests_enotty(emu):
    def errors(path):
        with v4l2.Device(path) as sensor:
            nowhere = ctypes.cast(8, ctypes.POINTER(v4l2.ExtControl))
            return [v4l2.ioctl(sensor.fd, v4l2.SUBDEV_G_FMT, 8),
                    sensor.error(v4l2.G_EXT_CTRLS, count=1, controls=nowhere),
                    v4l2.ioctl(sensor.fd, ord("V") << 8 | 0xff, 0),
                    sensor.error(v4l2.SUBDEV_G_FMT)]

    assert emu.call(errors, emu.node("Sensor")) == [errno.EFAULT, errno.EFAULT, errno.ENOTTY, 0]


def test_a_failure_carries_data(emu):
    with_sensor(emu, """
        controls = (v4l2.ExtControl * 2)((EXPOSURE,), (0x00980fff,))
        request = v4l2.ExtControls(count=2, error_idx=99, controls=controls)
        assert subscribed().error(v4l2.TRY_EXT_CTRLS, request) == errno.EINVAL
        assert request.error_idx == 1
    """).wait()


def test_fcntl_changes_whether_an_ioctl_waits(emu):
    with_sensor(emu, """
        for flags in (0, os.O_NONBLOCK):
            device = subscribed(flags)
            for _ in range(2):
                os.set_blocking(device.fd, False)
                assert device.error(v4l2.DQEVENT) == errno.ENOENT
                os.set_blocking(device.fd, True)
                assert once_asleep(change, lambda: device.error(v4l2.DQEVENT)) == 0
    """).wait()


def test_a_signal_interrupts_or_restarts_a_waiting_ioctl(emu):
    with_sensor(emu, """
        device = subscribed()
        main = threading.get_ident()
        signal.signal(signal.SIGUSR1, lambda *_: None)
        interrupt = lambda: signal.pthread_kill(main, signal.SIGUSR1)
        assert once_asleep(interrupt, lambda: device.error(v4l2.DQEVENT)) == errno.EINTR

        signal.siginterrupt(signal.SIGUSR1, False)
        then_change = lambda: (interrupt(), once_asleep(change, lambda: None))
        assert once_asleep(then_change, lambda: device.error(v4l2.DQEVENT)) == 0
    """).wait()


def test_poll_and_epoll_wake_for_every_event(emu):
    with_sensor(emu, """
        device = subscribed()
        for poller in (select.poll(), select.epoll()):
            poller.register(device, select.POLLPRI)
            for _ in range(2):
                assert poller.poll(0) == []
                assert once_asleep(change, poller.poll) == [(device.fd, select.POLLPRI)]
                device.ioctl(v4l2.DQEVENT)
    """).wait()


WAITER = """
device = subscribed()
print("result", once_asleep(lambda: print("asleep"), lambda: device.error(v4l2.DQEVENT)))
"""


def test_a_waiting_client_can_be_killed(emu):
    waiter = with_sensor(emu, WAITER)
    waiter.wait_for("asleep")
    waiter.signal(signal.SIGKILL)
    assert waiter.wait(check=False).returncode == -signal.SIGKILL


@pytest.mark.parametrize("ending, error", [(signal.SIGTERM, errno.ENODEV),
                                           (signal.SIGKILL, errno.ECONNABORTED)])
def test_a_waiting_client_wakes_when_the_daemon_ends(guest, ending, error):
    daemon = guest.start("v4l2-emu", "serve", "-b", "scaler-pipeline")
    daemon.wait_for("^ready$")
    waiter = guest.start_python(SUBSCRIBED + WAITER, "/dev/v4l-subdev0")
    waiter.wait_for("asleep")
    daemon.signal(ending)
    assert f"result {error}\n" in waiter.wait().stdout


def test_one_user_cannot_take_all_the_open_files(emu):
    emu.run("chmod", "666", emu.media)
    hog = emu.start_python("""
        import resource
        resource.setrlimit(resource.RLIMIT_NOFILE, (2048, 2048))
        files = []
        try:
            while True:
                files.append(os.open(sys.argv[1], os.O_RDWR))
        except OSError as error:
            os.close(files.pop())
            files.append(os.open(sys.argv[1], os.O_RDWR))
            print(len(files), errno.errorcode[error.errno])
        signal.pause()
    """, emu.media, user=NOBODY)
    hog.wait_for("^1024 ENFILE$")
    emu.run("media-ctl", "-d", emu.media, "-p")
    assert "open fails with ENFILE" in emu.log


def test_every_way_of_moving_a_frame_gives_the_same_bytes(modprobe, emulate, scratch):
    exporter = modprobe("vivid", "n_devs=1").nodes("video")[0]
    emu = emulate("webcam", flags=["--unpaced"])
    camera = emu.nodes("video")[0]
    size = 640 * 360 * 2  # The kernel splits a read of this into four.
    for node in (camera, exporter):
        emu.run("v4l2-ctl", "-d", node, "-v", "width=640,height=360,pixelformat=YUYV")
    emu.run("dd", f"if={camera}", "of=read", "bs=1M", "count=2")
    stream = ["v4l2-ctl", "-d", camera, "--stream-count=2"]
    emu.run(*stream, "--stream-to=user", "--stream-user")
    emu.run(*stream, "--stream-to=dmabuf", "--stream-dmabuf", "--export-device", exporter)
    emu.run("v4l2-emu", "attach", "--", *stream, "--stream-to=mmap", "--stream-mmap")
    frames = (scratch / "mmap").read_bytes()
    assert len(frames) == 2 * size and len(set(frames)) > 2
    for way in ("read", "user", "dmabuf"):
        assert (scratch / way).read_bytes() == frames, way


def test_a_write_in_pieces_takes_one_whole_frame(emulate):
    emu = emulate("display", flags=["--unpaced"])
    node = emu.nodes("video")[0]
    size = int(re.search(r"Size Image *: (\d+)", emu.run("v4l2-ctl", "-d", node, "-X").stdout)[1])
    assert size > 128 * 1024
    emu.python("""
        fd, size = os.open(sys.argv[1], os.O_RDWR), int(sys.argv[2])
        assert [os.write(fd, bytes(size + 1)) for _ in range(5)] == [size] * 5
    """, node, size)


# Opens argv[1], and exits with the errno of SUBDEV_G_FMT.
I386_CLIENT = """
    .globl _start
_start:
    mov $5, %eax; mov 8(%esp), %ebx; mov $2, %ecx; int $0x80
    mov %eax, %ebx; mov $54, %eax; mov $0xc0585604, %ecx; mov $format, %edx; int $0x80
    neg %eax; mov %eax, %ebx; mov $1, %eax; int $0x80
    .lcomm format, 88
"""


def test_a_32_bit_client_is_refused_with_the_reason(emu, host):
    host.run("gcc", "-m32", "-nostdlib", "-static", "-x", "assembler", "-o", "client", "-",
             input=I386_CLIENT)
    assert emu.run("./client", emu.node("Sensor"), check=False).returncode == errno.ENOTTY
    assert "32-bit" in emu.log

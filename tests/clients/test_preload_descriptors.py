"""A node's descriptor behaves as a character device's does."""

import ctypes
import errno
import os
import select
import signal
import sys

import pytest
import v4l2
from harness import BINARY

pytestmark = pytest.mark.front_ends("run")


@pytest.fixture
def emu(emulate):
    return emulate("scaler-pipeline")


def test_copies_share_one_open_file(emu):
    def client():
        import fcntl, socket, subprocess
        from preload_client import SYSCALLS, frontend, libc, try_width
        fd, other = frontend(100), frontend(200)
        ours, theirs = socket.socketpair()
        socket.send_fds(ours, [b"x"], [fd])
        copies = [libc.dup(fd), os.dup2(fd, 50), os.dup2(fd, 51, inheritable=False),
                  fcntl.fcntl(fd, fcntl.F_DUPFD, 60), os.dup(fd), libc.syscall(SYSCALLS["dup"], fd),
                  socket.recv_fds(theirs, 1, 1)[1][0]]
        os.close(fd)
        seen = [try_width(copy) for copy in copies]
        if os.fork() == 0:
            os._exit(try_width(50, 102) - 102)
        os.wait()
        seen.append(try_width(51))
        subprocess.run([sys.executable, "-c", "import preload_client as p; p.try_width(50, 104)"],
                       pass_fds=[50], check=True)
        return seen + [try_width(51), try_width(other)]

    assert emu.call(client) == [100] * 7 + [102, 104, 200]


def test_a_process_that_had_no_node_can_be_sent_one(emu):
    def client():
        import socket
        from preload_client import frontend, try_width
        ours, theirs = socket.socketpair()
        if os.fork() == 0:
            socket.send_fds(ours, [b"x"], [frontend(100), os.open("/dev/dma_heap/system", 0)])
            os._exit(0)
        os.wait()
        node, heap = socket.recv_fds(theirs, 1, 2)[1]
        # A socket would be readable, since its other end is shut.
        return select.select([node], [], [], 0)[0], try_width(node), os.major(os.fstat(heap).st_rdev)

    assert emu.call(client) == ([], 100, 60)


def test_flags_belong_to_the_open_file(emu):
    def client():
        import fcntl, termios
        from preload_client import SENSOR, listener
        sensor = listener()
        if os.fork() == 0:
            fcntl.fcntl(os.dup(sensor.fd), fcntl.F_SETFL, os.O_NONBLOCK)
            os._exit(0)
        os.wait()
        by_ioctl = listener()
        fcntl.ioctl(by_ioctl, termios.FIONBIO, b"\1\0\0\0")
        fcntl.ioctl(by_ioctl, termios.FIONCLEX)
        modes = [fcntl.fcntl(os.open(SENSOR, mode), fcntl.F_GETFL) & (os.O_ACCMODE | os.O_NONBLOCK)
                 for mode in (os.O_RDONLY, os.O_WRONLY | os.O_NONBLOCK, os.O_RDWR)]
        return ([file.error(v4l2.DQEVENT) for file in (sensor, by_ioctl, listener(os.O_NONBLOCK))],
                [os.get_inheritable(file.fd) for file in (sensor, by_ioctl)], modes)

    assert emu.call(client) == ([errno.ENOENT] * 3, [False, True],
                                [os.O_RDONLY, os.O_WRONLY | os.O_NONBLOCK, os.O_RDWR])


def test_threads_and_processes_get_their_own_answers(emu):
    def client():
        from concurrent.futures import ThreadPoolExecutor
        from preload_client import frontend, try_width
        fd = frontend(100)
        child = os.fork()
        widths = range(100, 116, 2) if child else range(200, 216, 2)
        with ThreadPoolExecutor(8) as pool:
            right = all(pool.map(lambda w: all(try_width(fd, w) == w for _ in range(200)), widths))
        if child == 0:
            os._exit(not right)
        return right, os.wait()[1]

    assert emu.call(client) == (True, 0)


def test_a_parked_call_blocks_no_other_and_outlives_close(emu):
    def client():
        import threading
        from preload_client import SENSOR, await_blocked, listener, raise_event
        sensor, results = listener(), []
        thread = threading.Thread(target=lambda: results.append(sensor.error(v4l2.DQEVENT)))
        thread.start()
        await_blocked(thread.native_id)
        for _ in range(3):
            sensor.ioctl(v4l2.SUBDEV_G_FMT)
        os.close(sensor.fd)
        raise_event(v4l2.Device(SENSOR))
        thread.join()
        return results

    assert emu.call(client) == [0]


def test_descriptors_are_the_lowest_free_and_none_is_left(emu):
    def client():
        from preload_client import frontend
        before = os.listdir("/proc/self/fd")
        fds = [frontend(100) for _ in range(100)]
        for fd in fds:
            os.close(fd)
        return fds == list(range(fds[0], fds[0] + 100)), os.listdir("/proc/self/fd") == before

    assert emu.call(client) == (True, True)


def test_a_program_may_close_or_replace_any_descriptor(emu):
    def client():
        from preload_client import error_of, frontend, libc, try_width
        fd = frontend(100)
        os.closerange(fd + 1, 4096)
        seen = [try_width(fd)]
        libc.closefrom(fd + 1)
        seen.append(try_width(fd))
        reader, writer = os.pipe2(os.O_NONBLOCK)
        for number in range(writer + 1, 400):
            os.dup2(writer, number)
        seen.append(try_width(fd))
        os.dup2(reader, fd)
        return seen, error_of(os.read, fd, 1), error_of(try_width, fd)

    assert emu.call(client) == ([100] * 3, errno.EAGAIN, errno.ENOTTY)


def test_bad_pointers_give_efault(emu):
    def client():
        import mmap
        from preload_client import SENSOR, c_error, libc
        sensor = v4l2.Device(SENSOR)
        libc.mmap.restype = ctypes.c_void_p
        read_only = libc.mmap(None, 4096, mmap.PROT_READ, mmap.MAP_PRIVATE | mmap.MAP_ANON, -1, 0)
        array = ctypes.cast(1 << 40, ctypes.POINTER(v4l2.ExtControl))
        errors = [v4l2.ioctl(sensor.fd, request, address) for address in (0, 1 << 40, read_only)
                  for request in (v4l2.SUBDEV_G_FMT, v4l2.SUBDEV_G_CLIENT_CAP)]
        errors += [sensor.error(v4l2.G_EXT_CTRLS, count=1, controls=array),
                   c_error(libc.open(None, 0)), c_error(libc.stat(SENSOR.encode(), None)),
                   c_error(libc.fstat(sensor.fd, None)), c_error(libc.poll(None, 1, 0))]
        return set(errors), sensor.error(v4l2.SUBDEV_G_FMT)

    assert emu.call(client) == ({errno.EFAULT}, 0)


def test_every_way_to_open_gives_the_node(emu):
    def client():
        from preload_client import FRONTEND, SYSCALLS, libc, try_width
        path, at_cwd = FRONTEND.encode(), -100
        libc.fopen.restype = ctypes.c_void_p
        stream = ctypes.c_void_p(libc.fopen(path, b"r+e"))
        fds = [libc[name](path, os.O_RDWR) for name in ("open", "open64", "__open_2", "__open64_2")]
        fds += [libc[name](at_cwd, path, os.O_RDWR) for name in ("openat", "__openat64_2")]
        fds += [libc.syscall(SYSCALLS["openat"], at_cwd, path, os.O_RDWR), libc.creat(path, 0o600),
                libc.fileno(stream)]
        widths = [try_width(fd) for fd in fds]
        argument = v4l2.SubdevFormat()
        libc.syscall(SYSCALLS["ioctl"], fds[0], v4l2.SUBDEV_G_FMT, ctypes.byref(argument))
        libc.fclose(stream)
        libc.syscall(SYSCALLS["close"], fds[0])
        return widths + [argument.format.width], [v4l2.ioctl(fd, 0, 0) for fd in (fds[0], fds[-1])]

    assert emu.call(client) == ([640] * 10, [errno.EBADF] * 2)


def test_open_checks_its_flags(emu):
    def client():
        from preload_client import SENSOR, error_of, try_width
        return [error_of(os.open, SENSOR, os.O_DIRECTORY), error_of(os.open, SENSOR + "/", 0),
                error_of(os.open, SENSOR, os.O_CREAT | os.O_EXCL),
                error_of(try_width, os.open(SENSOR, os.O_PATH)),
                error_of(os.read, os.open(SENSOR, os.O_WRONLY), 1),
                error_of(os.write, os.open(SENSOR, os.O_RDONLY), b"x"),
                error_of(os.open, "/dev/video9", os.O_RDWR),
                error_of(os.open, "/sys/dev/char/81:0/name", os.O_WRONLY)]

    assert emu.call(client) == [errno.ENOTDIR, errno.ENOTDIR, errno.EEXIST, errno.EBADF,
                                errno.EBADF, errno.EBADF, errno.ENOENT, errno.EACCES]


def test_a_signal_interrupts_or_restarts_a_blocked_call(emu):
    def client(restart):
        import threading
        from preload_client import await_blocked, listener, raise_event
        sensor, main = listener(), threading.current_thread()
        caught, wake = os.pipe2(0)
        os.set_blocking(wake, False)
        signal.set_wakeup_fd(wake)
        signal.signal(signal.SIGUSR1, lambda *_: None)
        signal.siginterrupt(signal.SIGUSR1, not restart)
        returned = threading.Event()

        def disturb():
            await_blocked(main.native_id)
            signal.pthread_kill(main.ident, signal.SIGUSR1)
            os.read(caught, 1)
            if not restart:
                returned.wait()
            raise_event(sensor)

        thread = threading.Thread(target=disturb)
        thread.start()
        first = sensor.error(v4l2.DQEVENT)
        returned.set()
        thread.join()
        os.set_blocking(sensor.fd, False)
        return first, sensor.error(v4l2.DQEVENT)

    assert emu.call(client, False) == (errno.EINTR, 0)
    assert emu.call(client, True) == (0, errno.ENOENT)


def test_a_killed_process_takes_its_parked_call_with_it(emu):
    def client():
        from preload_client import await_blocked, listener, raise_event
        sensor = listener()
        child = os.fork()
        if child == 0:
            os._exit(sensor.error(v4l2.DQEVENT))
        await_blocked(child)
        os.kill(child, signal.SIGKILL)
        os.wait()
        raise_event(sensor)
        os.set_blocking(sensor.fd, False)
        return sensor.error(v4l2.DQEVENT)

    assert emu.call(client) == 0


@pytest.mark.parametrize("way", ["longjmp", "cancel"])
def test_a_call_that_is_left_takes_no_event(emu, way):
    emu.run(BINARY.parents[1] / "tests/bin/leave_call", way, "/dev/v4l-subdev0")

"""A node's readiness reaches every way of waiting."""

import ctypes
import errno
import os
import select
import signal

import pytest
import v4l2

pytestmark = pytest.mark.front_ends("run")


@pytest.fixture
def emu(emulate):
    return emulate("scaler-pipeline")


@pytest.mark.parametrize("way", ["poll", "ppoll", "select", "pselect", "epoll", "nested epoll"])
def test_pollpri_holds_while_an_event_is_queued(emu, way):
    def client(way):
        import threading
        from preload_client import libc, listener, raise_event
        sensor = listener()
        poll, epoll, outer = select.poll(), select.epoll(), select.poll()
        poll.register(sensor, select.POLLPRI)
        epoll.register(sensor, select.EPOLLPRI)
        outer.register(epoll, select.POLLIN)

        def timespec(seconds):
            return (ctypes.c_long * 2)(int(seconds), int(seconds % 1 * 1e9))

        ready = {
            "poll": lambda t: poll.poll(t * 1000) == [(sensor.fd, select.POLLPRI)],
            "ppoll": lambda t: libc.ppoll((ctypes.c_int * 2)(sensor.fd, 2), 1, timespec(t), None),
            "select": lambda t: select.select(*[[sensor]] * 3, t) == ([], [], [sensor]),
            "pselect": lambda t: libc.pselect(
                sensor.fd + 1, None, None, (ctypes.c_long * 16)(1 << sensor.fd), timespec(t), None),
            "epoll": lambda t: epoll.poll(t) == [(sensor.fd, select.EPOLLPRI)],
            "nested epoll": lambda t: outer.poll(t * 1000) and epoll.poll(0),
        }[way]
        seen = [ready(0), ready(0.01)]
        threading.Timer(0.05, raise_event, [sensor]).start()
        seen += [ready(30), ready(0)]
        sensor.ioctl(v4l2.DQEVENT)
        return [bool(each) for each in seen + [ready(0)]]

    assert emu.call(client, way) == [False, False, True, True, False]


def test_nodes_and_other_files_mix(emu):
    def client():
        from preload_client import error_of, listener, raise_event
        sensors = [listener() for _ in range(40)]
        reader, writer = os.pipe()
        poll = select.poll()
        for file in sensors + [reader]:
            poll.register(file, select.POLLIN | select.POLLPRI)
        os.write(writer, b"x")
        seen = [poll.poll() == [(reader, select.POLLIN)]]
        raise_event(sensors[0])
        poll.register(900)
        seen.append(sorted(events for _, events in poll.poll()))
        os.close(writer)
        quiet = listener()
        return seen, select.select([], [], [quiet, reader], 0.01), error_of(
            select.select, [900], [], [quiet], 0)

    mixed = [select.POLLIN] + [select.POLLPRI] * 40 + [select.POLLNVAL]
    assert emu.call(client) == ([True, mixed], ([], [], []), errno.EBADF)


def test_a_pending_signal_interrupts_ppoll(emu):
    def client():
        from preload_client import c_error, libc, listener
        signal.signal(signal.SIGUSR1, lambda *_: None)
        signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGUSR1])
        signal.raise_signal(signal.SIGUSR1)
        return c_error(libc.ppoll((ctypes.c_int * 2)(listener().fd, 2), 1, None, bytes(128)))

    assert emu.call(client) == errno.EINTR


@pytest.mark.parametrize("flag, expected", [
    (0, [1, 1, 1, 1, 1]),
    (select.EPOLLET, [1, 0, 1, 0, 1]),
    (select.EPOLLONESHOT, [1, 0, 0, 0, 1]),
])
def test_epoll_triggers(emu, flag, expected):
    def client(flag):
        from preload_client import listener, raise_event
        sensor, epoll, seen = listener(), select.epoll(), []
        epoll.register(sensor, select.EPOLLPRI | flag)
        for _ in range(2):
            raise_event(sensor)
            seen += [len(epoll.poll(0)), len(epoll.poll(0))]
        epoll.modify(sensor, select.EPOLLPRI | flag)
        return seen + [len(epoll.poll(0))]

    assert emu.call(client, flag) == expected


def test_epoll_membership_follows_the_open_file(emu):
    def client():
        from preload_client import error_of, listener, raise_event
        sensor, epoll = listener(), select.epoll()
        raise_event(sensor)
        errors = [error_of(epoll.modify, sensor, 2), error_of(epoll.register, sensor, 2),
                  error_of(epoll.register, sensor, 2), error_of(epoll.unregister, sensor),
                  error_of(epoll.unregister, sensor)]
        seen = [len(epoll.poll(0))]
        epoll.register(sensor, select.EPOLLPRI)
        copy = os.dup(sensor.fd)
        for fd in (sensor.fd, copy):
            os.close(fd)
            seen.append(len(epoll.poll(0)))
        return errors, seen

    assert emu.call(client) == ([errno.ENOENT, 0, errno.EEXIST, 0, errno.ENOENT], [0, 1, 0])

"""Frames, buffers and their descriptors get through the preload, in every kind of memory."""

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
    return emulate("webcam", "display", flags=["--unpaced"])


def test_every_kind_of_memory_gets_the_same_frame(emu):
    def client():
        import mmap
        from preload_client import Queue, allocate, libc
        frames = []
        with Queue(v4l2.MMAP) as queue:
            size, offset = queue.size, queue.query().m
            exported = queue.export()
            queue.capture()
            frames += [mmap.mmap(queue.fd, size, offset=offset)[:], mmap.mmap(exported, size)[:]]
            inheritable = tuple(map(os.get_inheritable, (exported, queue.export(os.O_CLOEXEC))))
        with Queue(v4l2.USERPTR) as queue:
            memory = ctypes.create_string_buffer(size)
            queue.capture(m=ctypes.addressof(memory), length=size)
            frames.append(memory.raw)
        with Queue(v4l2.DMABUF) as queue:
            buffer = allocate(size)
            queue.capture(m=buffer, length=size)
            frames.append(mmap.mmap(buffer, size)[:])
        with open("/dev/video0", "rb", buffering=0) as file:
            parts = [bytearray(100), bytearray(size - 100)]
            os.readv(file.fileno(), parts)
            frames += [b"".join(parts), file.read(size)]
        libc.fopen.restype = ctypes.c_void_p
        memory = ctypes.create_string_buffer(size)
        libc.fread(memory, size, 1, ctypes.c_void_p(libc.fopen(b"/dev/video0", b"r")))
        frames.append(memory.raw)
        return len(set(frames)), len(set(frames[0])) > 8, inheritable

    assert emu.call(client) == (1, True, (True, False))


def test_bad_memory_is_refused(emu):
    def client():
        from preload_client import Queue, c_error, error_of, libc
        with Queue(v4l2.DMABUF) as queue:
            errors = [error_of(queue.capture, m=fd, length=queue.size)
                      for fd in (999, os.pipe()[0], queue.fd)]
        return errors, [c_error(libc.read(os.open("/dev/video0", os.O_RDWR), None, 4096)),
                        c_error(libc.write(os.open("/dev/video1", os.O_RDWR), None, 4096))]

    assert emu.call(client) == ([errno.EINVAL] * 3, [errno.EFAULT] * 2)


def test_poll_reports_the_queues_state(emu):
    def client():
        from preload_client import Queue

        def events(fd, wanted):
            poll, epoll = select.poll(), select.epoll()
            poll.register(fd, wanted)
            epoll.register(fd, wanted)
            sets = select.select([fd], [fd], [])
            return poll.poll()[0][1], epoll.poll()[0][1], [*map(len, sets[:2])]

        queue, output = Queue(v4l2.MMAP), os.open("/dev/video1", os.O_RDWR)
        seen = [events(queue.fd, select.POLLIN)]
        queue.start()
        seen += [events(queue.fd, select.POLLIN), events(output, select.POLLOUT)]
        return seen, os.write(output, bytes(1000))

    assert emu.call(client) == ([(select.POLLERR, select.POLLERR, [1, 1]),
                                 (select.POLLIN, select.POLLIN, [1, 0]),
                                 (select.POLLOUT, select.POLLOUT, [0, 1])], 1000)


def test_the_last_close_or_a_death_frees_the_queue_at_once(emu):
    def client():
        from preload_client import Queue, error_of
        other, seen = Queue(), set()
        for _ in range(200):
            owner = Queue(v4l2.MMAP)
            copy = os.dup(owner.fd)
            os.close(owner.fd)
            busy = error_of(other.request, v4l2.MMAP, 0)
            os.close(copy)
            seen.add((busy, error_of(other.request, v4l2.MMAP, 0)))
        for _ in range(10):
            if os.fork() == 0:
                Queue(v4l2.MMAP).start()
                signal.raise_signal(signal.SIGKILL)
            os.wait()
            seen.add((errno.EBUSY, error_of(other.request, v4l2.MMAP, 0)))
        return seen

    assert emu.call(client) == {(errno.EBUSY, 0)}


def test_the_heap_gives_whole_pages_that_can_be_synced(emu):
    def client():
        from preload_client import allocate, error_of
        buffer, sync = allocate(1), 0x40086200
        return (os.lseek(buffer, 0, os.SEEK_END) == os.sysconf("SC_PAGESIZE"),
                error_of(allocate, 0),
                [v4l2.ioctl(buffer, sync, ctypes.c_uint64(flags)) for flags in (3, 7, 0, 8 | 1)],
                v4l2.ioctl(buffer, sync, 0), v4l2.ioctl(os.pipe()[0], sync, ctypes.c_uint64(3)))

    assert emu.call(client) == (True, errno.EINVAL, [0, 0, errno.EINVAL, errno.EINVAL],
                                errno.EFAULT, errno.ENOTTY)

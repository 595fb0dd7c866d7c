"""A client that never rests, for tests/fuzz/boards/plain.textproto."""

import ctypes
import itertools
import mmap
import os
import random
import select
import signal
import time
import traceback

import v4l2
from preload_client import EXPOSURE, Queue, listener, raise_event
from v4l2 import DMABUF, DQBUF, MMAP, QBUF, USERPTR


def frames(memory):
    """Streams for as long as the caller takes frames."""
    with Queue(memory) as queue:
        if memory == MMAP:
            place = mmap.mmap(queue.export(), queue.size)
        elif memory == USERPTR:
            place = ctypes.create_string_buffer(queue.size)
        else:
            place = os.memfd_create("frame")
            os.ftruncate(place, queue.size)
        where = ctypes.addressof(place) if memory == USERPTR else place if memory == DMABUF else 0
        queue.start(m=where, length=queue.size)
        while True:
            select.select([queue], [], [])
            queue.ioctl(QBUF, queue.ioctl(DQBUF, **queue.buffer))
            yield


def reads():
    with v4l2.Device("/dev/video0") as camera:
        while os.read(camera.fd, 1000):
            yield


def events():
    with listener() as sensor, select.epoll() as epoll:
        epoll.register(sensor, select.EPOLLPRI)
        while True:
            raise_event(sensor)
            epoll.poll()
            assert sensor.ioctl(v4l2.DQEVENT).id == EXPOSURE
            yield


def waits():
    with listener() as sensor:
        yield
        sensor.ioctl(v4l2.DQEVENT)


def live(ways, chance, streaming, steady):
    """Goes from one way of using the board to the next, and says whether it streams."""
    while True:
        way, arguments = chance.choice(ways)
        steps = way(*arguments)
        for _ in itertools.islice(steps, None if steady else chance.randrange(2, 30)):
            streaming[0] = way in (frames, reads)
        streaming[0] = False
        steps.close()


def kill_clients(count, memories):
    """Kills one client after another. Gives the number that died while they streamed."""
    ways = [(frames, [memory]) for memory in memories] + [(reads, []), (events, []), (waits, [])]
    streaming, total = mmap.mmap(-1, 1), 0
    for seed in range(count):
        chance, streaming[0] = random.Random(seed), False
        # Every fourth only streams, and is seen to, so that some die so however slow the machine is.
        certain = seed % 4 == 0
        if (pid := os.fork()) == 0:
            try:
                live(ways[:-2] if certain else ways, chance, streaming, certain)
            finally:
                traceback.print_exc()
                os._exit(1)
        while certain and not streaming[0]:
            assert os.waitpid(pid, os.WNOHANG)[0] == 0, "a client failed"
            time.sleep(0.001)
        time.sleep(chance.uniform(0, 0.02))
        os.kill(pid, signal.SIGKILL)
        assert os.waitpid(pid, 0)[1] == signal.SIGKILL, "a client failed"
        total += streaming[0]
    return total

"""Control events reach real clients, however they wait."""

import errno
import itertools
import os
import select
import signal
from pathlib import Path

import pytest
import v4l2
from waiting import until

BRIGHTNESS = 0x980900


@pytest.fixture
def emu(emulate):
    return emulate(Path(__file__).parent / "data/vivid-controls.textproto")


def test_v4l2_ctl_wakes_when_another_process_sets_the_control(emu):
    node = emu.node("Controls")
    waiter = emu.start("v4l2-ctl", "-d", node, "--wait-for-event=ctrl=brightness")
    values = itertools.cycle([41, 42])

    def ends_after_a_change():
        emu.run("v4l2-ctl", "-d", node, "--set-ctrl", f"brightness={next(values)}")
        return waiter.returncode is not None

    until(ends_after_a_change)  # Nothing shows when the waiter has subscribed.
    output = waiter.wait().stdout
    assert "ctrl: brightness" in output
    assert "value: 41 " in output or "value: 42 " in output


def readiness(node, control):
    """For each way to wait: whether it reports an event before, during and after one."""
    import threading

    def by_poll(file, seconds):
        poller = select.poll()
        poller.register(file, select.POLLIN | select.POLLPRI)
        return [events for _, events in poller.poll(seconds * 1000)] == [select.POLLPRI]

    def by_select(file, seconds):
        return select.select([file], [], [file], seconds) == ([], [], [file])

    def by_epoll(file, seconds):
        with select.epoll() as poller:
            poller.register(file, select.EPOLLIN | select.EPOLLPRI)
            return [events for _, events in poller.poll(seconds)] == [select.EPOLLPRI]

    seen = {}
    with v4l2.Device(node) as reader, v4l2.Device(node) as writer:
        reader.ioctl(v4l2.SUBSCRIBE_EVENT, type=v4l2.EVENT_CTRL, id=control)
        for value, ready in enumerate([by_poll, by_select, by_epoll]):
            before = ready(reader, 0)
            # The delay only makes it likely that the reader is asleep; either order must work.
            setter = threading.Timer(0.2, writer.ioctl, [v4l2.S_CTRL, v4l2.Control(control, value)])
            setter.start()
            woken = ready(reader, 30)
            setter.join()
            still = ready(reader, 0)
            reader.ioctl(v4l2.DQEVENT)
            seen[ready.__name__] = [before, woken, still, ready(reader, 0)]
    return seen


def test_pollpri_holds_while_an_event_waits(emu):
    assert emu.call(readiness, emu.node("Controls"), BRIGHTNESS) == {
        way: [False, True, True, False] for way in ("by_poll", "by_select", "by_epoll")}


def interrupted_then_served(node, control):
    with v4l2.Device(node) as reader, v4l2.Device(node, os.O_NONBLOCK) as writer:
        reader.ioctl(v4l2.SUBSCRIBE_EVENT, type=v4l2.EVENT_CTRL, id=control)
        signal.signal(signal.SIGALRM, lambda *_: None)
        signal.setitimer(signal.ITIMER_REAL, 0.2, 0.2)
        interrupted = reader.error(v4l2.DQEVENT)
        signal.setitimer(signal.ITIMER_REAL, 0)
        writer.ioctl(v4l2.S_CTRL, id=control, value=9)
        event = reader.ioctl(v4l2.DQEVENT)
        return interrupted, event.sequence, event.u[1], writer.error(v4l2.DQEVENT)


def test_a_signal_interrupts_dqevent_and_no_event_is_lost(emu):
    assert emu.call(interrupted_then_served, emu.node("Controls"), BRIGHTNESS) == (
        errno.EINTR, 0, 9, errno.ENOENT)


BLOCKED_READER = """
    file = v4l2.Device(sys.argv[1])
    file.ioctl(v4l2.SUBSCRIBE_EVENT, type=v4l2.EVENT_CTRL, id=int(sys.argv[2]))
    print("subscribed")
    print("value", file.ioctl(v4l2.DQEVENT).u[1])
"""


def test_killing_one_blocked_reader_leaves_the_other_served(emu):
    node = emu.node("Controls")
    victim, survivor = (emu.start_python(BLOCKED_READER, node, BRIGHTNESS) for _ in range(2))
    victim.wait_for("subscribed")
    survivor.wait_for("subscribed")
    victim.signal(signal.SIGKILL)
    assert victim.wait(check=False).returncode == -signal.SIGKILL
    emu.run("v4l2-ctl", "-d", node, "--set-ctrl", "brightness=7")
    assert "value 7" in survivor.wait().stdout

"""Linux's own drivers, run in the guest, are the judge of the sensor parts and the real boards."""

import functools
import os
import tempfile
from pathlib import Path

import pytest
from conftest import UNLOAD_UNUSED
from harness import BINARY, shipped_boards
from harness.shell import Shell

from drivers import manual
from drivers.remote import Rig
from drivers.replay import replay
from drivers.table import HARDWARE
from drivers.walk import CALLS

FIGURES, CLONES = manual.figures("Agreement"), manual.figures("Clones")
# Debian's updates change the drivers a little, and with them the course of the walk.
DRIFT = 0.3


def check_figure(verdict, documented):
    if os.environ.get("V4L2_EMU_WRITE_FIGURES"):
        manual.set_figure(verdict.name, verdict.percent)
    else:
        assert verdict.percent == pytest.approx(documented, abs=DRIFT), "the manual differs"


@pytest.fixture(scope="module")
def rigs(guests, shared):
    """Gives the rig, starting it on first use or after a crash."""
    started = []

    def get():
        if not started or not started[-1].alive:
            started.append(Rig(Shell(guests(systemd=False), Path(tempfile.mkdtemp(dir=shared)))))
        return started[-1]

    yield get
    if started and started[-1].shell.machine.alive:
        started[-1].close()
        started[-1].shell.run("sh", "-c", UNLOAD_UNUSED)


@pytest.fixture(scope="module")
def recorded(rigs):
    return functools.cache(lambda name: rigs().record(name))


@pytest.mark.parametrize("name", FIGURES)
def test_the_same_calls_get_the_same_answers(recorded, name):
    verdict = replay(recorded(name))
    print(verdict.report())
    check_figure(verdict, FIGURES[name])
    assert verdict.calls >= CALLS
    assert verdict.percent >= 99
    assert verdict.wrong_starts == 0
    assert {call for _, call, _ in verdict.kinds} <= manual.known_differences(name)


def stream_results(session):
    return [answer[0] for step, answer in session
            if step[0] == "ioctl" and step[3] in ("STREAMON", "QBUF")]


@pytest.mark.parametrize("name", [name for name in FIGURES if HARDWARE[name].node])
def test_a_boards_set_up_streams_on_the_real_drivers(recorded, name):
    sessions = recorded(name)["sessions"]
    _, succeeded = sessions["set-up"][0]
    assert all(succeeded)
    # Four buffers and STREAMON, and then the same the other way round.
    assert stream_results(sessions["set-up"])[:10] == [0] * 10
    # The walk must also have shown what a refusal looks like.
    assert any(stream_results(sessions["set-up"]))


@pytest.mark.parametrize("name", CLONES)
def test_an_active_clone_answers_as_its_driver_and_leaves_it_alone(rigs, recorded, scratch, name):
    recording, rig = recorded(name), rigs()
    rig.power(name)

    def state():
        return rig.shell.run("v4l2-ctl", "-d", "/dev/v4l-subdev0", "--get-subdev-fmt", "0",
                             "--get-ctrl=exposure,vertical_blanking,analogue_gain").stdout

    before = state()
    clone = scratch / "clone.textproto"
    clone.write_text(rig.shell.run(BINARY, "clone", "--active", "/dev/media0").stdout)
    assert state() == before
    verdict = replay(recording, clone)
    print(verdict.report())
    check_figure(verdict, CLONES[name])
    assert verdict.percent >= 97


def test_a_wrong_part_is_found_out(recorded, host, scratch):
    text = host.run(BINARY, "boards", "parts/imx219").stdout
    wrong = scratch / "wrong.textproto"
    wrong.write_text(text.replace("flips_change_order: true", "").replace(
        "flips_wait_for_format: true", ""))
    verdict = replay(recorded("imx219"), wrong)
    assert verdict.percent < 99
    assert ("imx219 10-0010", "SUBDEV_ENUM_MBUS_CODE", "code") in verdict.kinds


def test_the_manual_has_a_figure_for_all_that_is_shipped_and_probes(host):
    parts = {line.split()[0].removeprefix("parts/")
             for line in host.run(BINARY, "boards", "parts").stdout.splitlines()}
    shipped = parts | set(shipped_boards())
    assert FIGURES.keys() >= shipped & HARDWARE.keys()
    assert len(CLONES) == 3 and not shipped & CLONES.keys()

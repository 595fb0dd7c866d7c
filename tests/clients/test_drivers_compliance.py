"""v4l2-compliance says nothing of a strict board that it does not say of the real drivers."""

import contextlib
import tempfile
from pathlib import Path

import pytest
from conftest import UNLOAD_UNUSED
from harness.compliance import complaints
from harness.shell import Shell
from harness.streaming import set_up

from drivers.remote import Rig

pytestmark = pytest.mark.front_ends("run")

# The drivers are at fault here, and the boards do not copy it: they give back the request's
# ycbcr_enc unchecked.
ECHOED_ENCODING = {"fmt.ycbcr_enc == 0xffff", "checkMBusFrameFmt(node, fmt.format)"}
ONLY_ON_HARDWARE = {"rpi-imx219": set(), "hdmi-tc358743": ECHOED_ENCODING,
                    "analog-adv7180": ECHOED_ENCODING, "ipu6-ov2740": set()}


@pytest.fixture(scope="module")
def rig(guests, shared):
    shell = Shell(guests(systemd=False), Path(tempfile.mkdtemp(dir=shared)))
    with contextlib.closing(Rig(shell)) as started:
        yield started
    shell.run("sh", "-c", UNLOAD_UNUSED)


def judged(shell, board):
    set_up(shell, board)
    report = shell.run("v4l2-compliance", "-m", "/dev/media0", check=False, timeout=600).stdout
    assert "Grand Total" in report
    return complaints(report)


@pytest.mark.parametrize("board", ONLY_ON_HARDWARE)
def test_a_board_fails_where_its_drivers_fail(rig, emulate, board):
    rig.power(board)
    real, ours = judged(rig.shell, board), judged(emulate(board, flags=["--strict"]), board)
    assert (ours - real, real - ours) == (set(), ONLY_ON_HARDWARE[board])

"""Each release's files still open, and its boards keep their entities, nodes and frames.

A folder of tests/releases holds what one release read and wrote, and never changes. To add one, fill
boards/, derived/ and scenario.textproto, and run this file with V4L2_EMU_RECORD_RELEASE=FOLDER.
"""

import json
import os
import re
import shutil

import pytest
from harness import BINARY, ROOT, shipped_boards
from harness.streaming import mend
from release_record import calls, entities, frames, trace_of_scenario

RELEASES = ROOT / "tests/releases"
RECORDS = {path.parent: json.loads(path.read_text()) for path in RELEASES.glob("*/record.json")}
FLAGS = ["--unpaced", "--scene", "scroll"]
pytestmark = pytest.mark.front_ends("run")


def locate(release, board):
    return release / board if "/" in board else board


@pytest.mark.parametrize("release, board", [
    pytest.param(release, board, id=f"{release.name}-{board}")
    for release, record in RECORDS.items() for board in record])
def test_a_board_keeps_its_entities_nodes_and_frames(emulate, release, board):
    expected = RECORDS[release][board]
    emu = emulate(locate(release, board), flags=FLAGS)
    assert entities(emu) == expected["entities"]
    for stream in expected["streams"]:
        assert frames(emu, stream["node"], stream["setup"]) == stream["frames"], stream


def holds(new, old):
    """Later releases may add keys."""
    if isinstance(old, dict):
        return all(key in new and holds(new[key], value) for key, value in old.items())
    if isinstance(old, list):
        return len(new) == len(old) and all(map(holds, new, old))
    return new == old


@pytest.mark.parametrize("release", RECORDS, ids=lambda release: release.name)
def test_a_scenario_leaves_the_trace_that_it_left(host, release):
    trace = trace_of_scenario(host, BINARY, release / "scenario.textproto")
    for name in "VIDIOC_S_FMT", "VIDIOC_REQBUFS", "VIDIOC_STREAMON", "VIDIOC_DQBUF":
        new, old = calls(trace, name), calls(release / "trace.json", name)
        assert old and holds(new, old), f"{new}\n{old}"


def record_streams(emu):
    """Each capture node that the log's hints get going, and each plain one in every raw format."""
    for node in emu.nodes("video"):
        info = emu.run("v4l2-ctl", "-d", node, "-D").stdout.split("Device Caps")[1]
        if "Capture" not in info.split("Media Driver")[0]:
            continue
        start = len(emu.log)
        try:
            mend(emu, node)
        except AssertionError:
            pass
        setups = [re.findall(r"^  try: (.*)$", emu.log[start:], re.MULTILINE)]
        probe = emu.run("sh", "-c", f"timeout 5 v4l2-ctl -d {node} --stream-mmap --stream-count=1 "
                        "--stream-to=- | wc -c")
        if "I/O MC" not in info:
            listing = emu.run("v4l2-ctl", "-d", node, "--list-formats").stdout
            setups += [[f"v4l2-ctl -d {node} -v 'width=640,height=360,pixelformat={fourcc}'"]
                       for fourcc in re.findall(r"'(....)' (?!.*compressed)", listing)]
        for setup in setups if int(probe.stdout) else []:
            yield {"node": node, "setup": setup, "frames": frames(emu, node, setup)}


if folder := os.environ.get("V4L2_EMU_RECORD_RELEASE"):
    def test_record(emulate, host):
        release = RELEASES / folder
        files = [str(path.relative_to(release)) for path in sorted(release.glob("*/*.textproto"))]
        record = {}
        for board in shipped_boards() + files:
            emu = emulate(locate(release, board), flags=FLAGS)
            record[board] = {"entities": entities(emu), "streams": list(record_streams(emu))}
            emu.stop()
        (release / "record.json").write_text(json.dumps(record, indent=1) + "\n")
        shutil.copy(trace_of_scenario(host, BINARY, release / "scenario.textproto"), release)

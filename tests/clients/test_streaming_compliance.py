"""v4l2-compliance 1.30.1 with its streaming tests."""

import re

import pytest
from harness import board_file, shipped_boards
from harness.compliance import EXPECTED, complaints
from harness.isp import BOARDS as WITH_ISP
from harness.streaming import mend

# More than any board has buffers, so that each buffer is filled.
STREAM = "--streaming=6"


def faults(report):
    return "\n".join(re.findall(r"(?:Compliance test for|fail:|warn:|test .*FAIL).*", report))


def assert_clean(report, expected=frozenset()):
    assert report.startswith("v4l2-compliance 1.30.1")
    assert complaints(report) == expected, faults(report)
    assert expected or re.search(r"Failed: 0, Warnings: 0\n\Z", report), faults(report)


def passed(report, test):
    return len(re.findall(rf"test {re.escape(test)}.*: OK$", report, re.MULTILINE))


def assert_every_node_passes(emu, expected=frozenset()):
    nodes = emu.nodes("video")
    for node in nodes:
        mend(emu, node)
    report = emu.run("v4l2-compliance", "-m", emu.media, STREAM, check=False, timeout=600).stdout
    assert_clean(report, expected)
    assert passed(report, "MMAP (epoll, REQBUFS)") == len(nodes)


@pytest.mark.front_ends("run", "attach")
@pytest.mark.parametrize("board", [board for board in shipped_boards() if board not in WITH_ISP])
def test_a_shipped_board_passes_once_configured(emulate, board):
    assert_every_node_passes(emulate(board, flags=["--unpaced"]), EXPECTED.get(board, set()))


@pytest.mark.front_ends("run")
@pytest.mark.parametrize("board", WITH_ISP)
def test_the_camera_node_of_a_board_with_an_isp_passes(emulate, board):
    """The tool streams one node at a time, and so would wait for ever on an ISP's other nodes."""
    emu = emulate(board, flags=["--unpaced"])
    report = emu.run("v4l2-compliance", "-d", emu.node(WITH_ISP[board].paced_by), STREAM,
                     check=False, timeout=600).stdout
    assert_clean(report)
    assert passed(report, "MMAP (epoll, REQBUFS)") == 1


@pytest.mark.front_ends("run")
@pytest.mark.parametrize("board", ["everything", "video-nodes"])
def test_the_other_kinds_of_node_pass(emulate, board):
    assert_every_node_passes(emulate(board_file(board), flags=["--unpaced"]),
                             EXPECTED.get(board, set()))


@pytest.mark.front_ends("run", "attach")
def test_the_display_imports_the_webcams_buffers(emulate):
    emu = emulate("webcam", "display", flags=["--unpaced"])
    webcam, display = emu.nodes("video")
    report = emu.run("v4l2-compliance", "-d", display, "-e", webcam, STREAM, check=False).stdout
    assert_clean(report)
    assert passed(report, "DMABUF") == 2


@pytest.mark.front_ends("cuse")
def test_on_plain_cuse_only_the_tests_that_need_mmap_fail(emulate):
    emu = emulate("webcam", flags=["--unpaced"])
    report = emu.run("v4l2-compliance", "-d", emu.nodes("video")[0], STREAM, check=False).stdout
    assert re.findall(r"test (.*): FAIL", report) == [
        "VIDIOC_REQBUFS/CREATE_BUFS/QUERYBUF",  # It takes USERPTR without MMAP for a fault.
        "VIDIOC_REMOVE_BUFS",
        "blocking wait",
        *(f"MMAP ({wait}, {call})" for call in ("REQBUFS", "CREATE_BUFS")
          for wait in ("no poll", "select", "epoll")),
        "DMABUF (no poll)",  # These two take their buffers from an MMAP queue.
        "DMABUF (select)",
    ], faults(report)
    assert report.endswith("Warnings: 0\n"), faults(report)
    assert (passed(report, "read/write"), passed(report, "USERPTR")) == (1, 2)

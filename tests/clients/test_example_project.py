"""The GoogleTest fixture works from outside the tree, with an installed v4l2-emu."""

import shutil

import pytest
from harness import BINARY, ROOT


@pytest.mark.unsanitized("the example is built without the sanitizer's run-time library")
def test_the_example_builds_and_passes_in_parallel(host, scratch):
    host.run("cmake", "--install", BINARY.parent.parent, "--prefix", scratch / "prefix")
    shutil.copytree(ROOT / "examples/camera-test", scratch / "project")
    (scratch / "project/webcam").mkdir()  # A folder of sources may be called like the board.
    host.run("cmake", "-GNinja", "-S", "project", "-B", "build",
             f"-DCMAKE_PREFIX_PATH={scratch}/prefix")
    host.run("cmake", "--build", "build", timeout=600)
    assert "0 tests failed out of 6" in host.run("ctest", "--test-dir", "build", "-j4").stdout
    assert "--strict" in host.run("ctest", "--test-dir", "build", "-N", "-V").stdout
    # In one process, the fixture undoes what each test left.
    shared = host.run("prefix/bin/v4l2-emu", "run", "--unpaced", "--", "build/camera_test",
                      "--gtest_repeat=2")
    assert shared.stdout.count("[  PASSED  ] 5 tests") == 2
    alone = host.run("build/camera_test", check=False)
    assert alone.returncode == 1 and "start this program with `v4l2-emu run --`" in alone.stdout

    # Only --strict finds out a script that leaves the pads as they were.
    script = scratch / "project/capture.sh"
    script.write_text(script.read_text().replace("media-ctl", ":"))
    host.run("prefix/bin/v4l2-emu", "run", "--unpaced", "-b", "rpi-imx219", "--", "sh", script)
    forgetful = host.run("ctest", "--test-dir", "build", "-R", "capture", "-V", check=False)
    assert forgetful.returncode != 0 and "fails with EPIPE" in forgetful.stdout


def test_each_call_of_the_fixture_reaches_the_board(host):
    boards = ["-b", "webcam", "-b", ROOT / "tests/testing/bench.textproto"]
    host.run(BINARY, "run", "--unpaced", *boards, "--", BINARY.parents[1] / "tests/bin/fixture_client")

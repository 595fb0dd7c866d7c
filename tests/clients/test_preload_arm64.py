"""arm64 programs under qemu see the boards as native ones do."""

import re
import shutil

import pytest
from harness import BINARY, arm64, copy_program

pytestmark = [pytest.mark.front_ends("run"),
              pytest.mark.unsanitized("those builds have no arm64 library")]


def test_frames_are_the_native_clients(emulate, scratch):
    for tools in "arm64", "debian13":
        emulate("webcam", flags=["--unpaced"]).run(
            "v4l2-ctl", "--stream-mmap", "--stream-count=3", f"--stream-to={tools}", tools=tools)
    assert (scratch / "arm64").read_bytes() == (scratch / "debian13").read_bytes() != b""


def test_compliance_passes(emulate):
    result = emulate("webcam").run("v4l2-compliance", "-d", "/dev/video0", tools="arm64")
    assert "64 bits" in result.stdout and re.search(r"Succeeded: \d\d+, Failed: 0", result.stdout)


def test_libcamera_finds_the_camera_and_captures(emulate):
    emu = emulate("vimc", flags=["--unpaced"])
    result = emu.run("cam", "-c1", "--capture=3", "-s", "width=642,height=480", tools="arm64")
    assert result.stdout.count("bytesused") == 3


def test_python_has_libcamera_and_its_native_children_see_the_boards(emulate):
    code = """if True:
        import libcamera, platform, subprocess
        print(platform.machine(), len(libcamera.CameraManager.singleton().cameras), flush=True)
        subprocess.run(["/bin/ls", "/dev/media0"])"""
    result = emulate("vimc").run("python3", "-c", code, tools="arm64")
    assert result.stdout == "aarch64 1\n/dev/media0\n" and "ld.so" not in result.stderr


def test_qemu_may_be_the_command_and_its_variables_are_kept(host, scratch):
    (scratch / "a.c").write_text("""
        #include <fcntl.h>
        #include <linux/videodev2.h>
        #include <stdio.h>
        #include <stdlib.h>
        #include <sys/ioctl.h>
        int main(void) {
          struct v4l2_capability c;
          printf("%d %s", ioctl(open("/dev/video0", O_RDWR), VIDIOC_QUERYCAP, &c), getenv("MINE"));
        }""")
    host.run("aarch64-linux-gnu-gcc", "a.c")
    result = host.run(copy_program(scratch / "a, b: c"), "run", "--", "qemu-aarch64", "-L",
                      "/usr/aarch64-linux-gnu", "./a.out", env={"QEMU_SET_ENV": "MINE=1"})
    assert (result.stdout, result.stderr) == ("0 1", "")


def test_without_the_library_it_says_what_to_install(host, scratch):
    program = copy_program(scratch)
    shutil.rmtree(scratch / "lib/v4l2-emu/aarch64")
    result = host.run(program, "run", "--", "qemu-aarch64", "--version")
    assert result.stderr.count("install g++-aarch64-linux-gnu") == 1
    assert host.run(BINARY, "run", "--", arm64() / "bin/v4l2-ctl", "--version").stderr == ""

"""Whatever the paths are like, the library works or says why it does not."""

import os
import shutil

import pytest
from harness import BINARY, copy_program

LOOK = ["sh", "-c", "v4l2-ctl -D | grep -c Driver; cat /sys/class/video4linux/video0/dev"]


def deep(scratch, length):
    """A new directory whose path has that length."""
    path = scratch
    while (left := length - len(str(path))) > 0:
        path /= "d" * (left - 1 if left <= 250 else 200)
    path.mkdir(parents=True)
    return path


@pytest.fixture
def seen(host):
    return host.run(BINARY, "run", "--", *LOOK).stdout


@pytest.mark.parametrize("name", ["a b", "a:b", "a,b", "$LIB", "a\tb\n%s;é", 1100, 3900])
def test_the_program_may_be_installed_anywhere(host, scratch, seen, name):
    prefix = deep(scratch, name) if isinstance(name, int) else scratch / name
    # Debian 13's tools are started with a library path of their own.
    result = host.run(copy_program(prefix), "run", "--", *LOOK)
    assert (result.stdout, result.stderr) == (seen, "") and seen.endswith("81:1\n")


@pytest.mark.parametrize("name", ["a b:c,$d\n%s", "dev/video0", 1100, 3700])
def test_the_run_directory_may_be_anywhere(host, scratch, seen, name):
    place = deep(scratch, name) if isinstance(name, int) else scratch / name
    place.mkdir(parents=True, exist_ok=True)
    result = host.run(BINARY, "run", "--", *LOOK, env={"TMPDIR": place})
    assert (result.stdout, result.stderr) == (seen, "") and list(place.iterdir()) == []


@pytest.mark.parametrize("setting, cause", [
    ("unset V4L2_EMU_DIR", "is not set"),
    ("V4L2_EMU_DIR=here", "is not an absolute path"),
    ("V4L2_EMU_DIR=/missing", "names no daemon that it can reach: No such file or directory"),
    ("V4L2_EMU_DIR=/" + "x" * 5000, "is too long; set TMPDIR to a shorter path"),
], ids=["unset", "relative", "missing", "long"])
def test_a_program_that_cannot_see_the_boards_says_why(host, setting, cause):
    result = host.run(BINARY, "run", "--", "sh", "-c", f"{setting}; /bin/true")
    assert result.stderr == f"v4l2-emu: warning: true will not see the boards: V4L2_EMU_DIR {cause}\n"


def test_a_slash_after_the_directory_does_no_harm(host):
    script = "V4L2_EMU_DIR=$V4L2_EMU_DIR/ realpath /dev/char/81:1"
    assert host.run(BINARY, "run", "--", "sh", "-c", script).stdout == "/dev/video0\n"


def test_a_set_uid_command_gets_a_warning(host, scratch):
    command = "/usr/bin/passwd"
    if os.geteuid() == 0:
        command = shutil.copy("/bin/true", scratch)
        os.chown(command, 1, 1)
        os.chmod(command, 0o4755)
    assert "is set-uid" in host.run(BINARY, "run", "--", command, "--help").stderr

"""What tests need to know about the checkout. conftest.py describes the harness."""

import functools
import os
import shutil
import subprocess
from pathlib import Path

from machine import ROOT, TIMEOUT, CommandError, fetch

__all__ = ["BINARY", "NOBODY", "ROOT", "TIMEOUT", "UNPRIVILEGED", "CommandError", "arm64",
           "board_file", "copy_program", "debian13", "shipped_boards"]

BINARY = Path(os.environ.get("V4L2_EMU_BINARY", ROOT / "build/bin/v4l2-emu")).resolve()
NOBODY = 65534
# A `user` without privileges on the host, where only root can become another.
UNPRIVILEGED = NOBODY if os.geteuid() == 0 else None


@functools.cache
def debian13():
    """Debian 13's clients: launchers in bin/, and the unpacked packages in root/."""
    return fetch("clients")


@functools.cache
def arm64():
    """The same for arm64, with libcamera 0.7 and Python. The launchers start qemu-aarch64."""
    return fetch("clients-arm64")


@functools.cache
def shipped_boards():
    listing = subprocess.check_output([BINARY, "boards"], text=True, timeout=TIMEOUT)
    return [line.split()[0] for line in listing.splitlines()]


def board_file(name):
    """The path of a board in tests/boards."""
    return ROOT / "tests/boards" / f"{name}.textproto"


def copy_program(prefix):
    """Gives a copy of the program for another user, to whom the checkout may be closed."""
    for folder in "bin", "lib/v4l2-emu":
        shutil.copytree(BINARY.parents[1] / folder, prefix / folder)
    return prefix / "bin" / BINARY.name

"""Threads that open, close, duplicate, fork, poll and call at once neither hang nor stray.

$V4L2_EMU_STRESS_SECONDS and $V4L2_EMU_STRESS_SEED make a longer run, or another one.
"""

import os

import pytest
from harness import BINARY, TIMEOUT

SECONDS = int(os.environ.get("V4L2_EMU_STRESS_SECONDS", 5))
SEED = os.environ.get("V4L2_EMU_STRESS_SEED", "1")
TESTS = BINARY.parents[1] / "tests"


@pytest.mark.front_ends("run")
def test_threads_that_race_get_only_the_kernels_answers(emulate):
    # Only a sanitizer's build has this one, and there the client has the run-time library for it.
    sanitized = TESTS / "lib/libv4l2-emu-preload.so"
    result = emulate("scaler-pipeline", flags=["--quiet"]).run(
        TESTS / "bin/stress", SEED, str(SECONDS), timeout=SECONDS + TIMEOUT,
        env={"LD_PRELOAD": sanitized} if sanitized.exists() else {})
    print(f"seed {SEED}, {SECONDS} s: {result.stdout}")
    assert int(result.stdout.split()[0]) > 100 and result.stderr == ""

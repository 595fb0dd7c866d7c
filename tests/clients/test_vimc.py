"""The kernel's vimc is the judge of its twin."""

import itertools
import re
from pathlib import Path

import pytest
from harness import ROOT, UNPRIVILEGED, copy_program

SEED = 1
# Plain CUSE has no MMAP, so its walk ends before the first stretch with buffers.
STEPS = {"run": 20000, "cuse": 1500}
# Each of these must occur in the long walk, or it has lost its way.
OUTCOMES = """SUBDEV_S_FMT:OK SUBDEV_S_FMT:EBUSY SUBDEV_S_SELECTION:OK SUBDEV_S_SELECTION:EBUSY
SETUP_LINK:OK SETUP_LINK:EBUSY G_TOPOLOGY:OK S_EXT_CTRLS:ERANGE DQEVENT:OK S_FMT:OK S_FMT:EBUSY
CREATE_BUFS:OK REMOVE_BUFS:OK EXPBUF:OK STREAMON:OK STREAMON:EPIPE DQBUF:OK DQBUF:EAGAIN"""


def walk(shell, nodes, steps):
    paths = [path for kind in ("media", "v4l-subdev", "video") for path in nodes.nodes(kind)]
    return shell.run("/usr/bin/python3", Path(__file__).with_name("vimc_walk.py"), SEED, steps,
                     *paths, env={"PYTHONUNBUFFERED": ""}, timeout=900).stdout.splitlines()


def documented_differences():
    rows = re.findall(r"^\| (`.*?`) \| `(\w+)` \| `(\w+)` \|",
                      (ROOT / "docs/vimc.md").read_text(), re.MULTILINE)
    return {(name, result, part) for names, result, part in rows
            for name in re.findall(r"\w+", names)}


def outcome(line):
    call, reply = line.split(" -> ")
    return re.search(r"\b(?:[A-Z_]{3,}|poll|read)\b", call)[0], reply.split()[0]


def kinds_of_difference(kernel, ours):
    """The ioctl, the kernel's result, and the call's tag or else each part that differs."""
    if tag := re.search(r" #(\w+) -> ", kernel):
        return {(*outcome(kernel), tag[1])}
    return {(*outcome(kernel), theirs.partition("=")[0] if "=" in theirs else "reply")
            for theirs, mine in itertools.zip_longest(kernel.split(), ours.split(), fillvalue="")
            if theirs != mine}


def test_the_same_calls_get_the_same_answers(guest, modprobe, emulate, front_end):
    expected = walk(guest, modprobe("vimc"), STEPS[front_end])
    emu = emulate("vimc", flags=["--quiet", "--unpaced"])
    actual = walk(emu, emu, STEPS[front_end])
    assert len(actual) == len(expected) >= STEPS[front_end]

    differing = [(number, kernel, ours)
                 for number, (kernel, ours) in enumerate(zip(expected, actual)) if kernel != ours]
    seen = {}
    for number, kernel, ours in differing:
        for kind in kinds_of_difference(kernel, ours):
            seen.setdefault(kind, f"call {number}\n  vimc: {kernel[:900]}\n  ours: {ours[:900]}")
    print(f"{len(expected) - len(differing)} of {len(expected)} calls agree")
    documented = documented_differences()
    unexpected = [example for kind, example in seen.items() if kind not in documented]
    assert not unexpected, "\n".join(unexpected[:20])
    assert len(differing) <= 0.005 * len(expected)
    if front_end == "run":
        assert seen.keys() == documented
        assert {":".join(outcome(line)) for line in expected} >= set(OUTCOMES.split())


@pytest.mark.front_ends("run")
@pytest.mark.parametrize("tools", ["debian13", "host"])
def test_media_ctl_prints_the_same(guest, modprobe, emulate, tools):
    def printed(shell, media):
        text = shell.run("media-ctl", "-d", media, "-p", tools=tools).stdout
        return re.sub(r"(version +6\.12)\.\d+", r"\1", text)

    expected = printed(guest, modprobe("vimc").media)
    assert expected.count("- entity") == 11
    emu = emulate("vimc")
    assert printed(emu, emu.media) == expected


@pytest.mark.parametrize("tools", ["debian13", "host"])
def test_libcamera_captures_without_root(host, scratch, tools):
    installed = host.run("dpkg-query", "-Wf${source:Upstream-Version}", "libcamera-tools").stdout
    version = {"debian13": "0.4.0", "host": installed}[tools]
    result = host.run(copy_program(scratch), "run", "-b", "vimc", "--", "cam", "-c1", "-C30",
                      tools=tools, user=UNPRIVILEGED)
    assert f"libcamera v{version}" in result.stderr
    assert len(re.findall(r"seq: \d+ bytesused: 6220800$", result.stdout, re.MULTILINE)) == 30

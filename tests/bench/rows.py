"""A function for each row. docs/performance.md states what they do, so change both together."""

import dataclasses
import functools
import os
import re
import resource
import shlex
import time

from harness import debian13
from harness.emulator import Nodes, device_nodes
from measure import (PROGRAMS, Line, alternate, at_most, client, host, megabytes, rate_at_least,
                     status_field, under_run)

ROWS = {}


def row(function):
    ROWS[function.__name__.replace("_", "-")] = function


@row
def start(_):
    for place in "/tmp", "/dev/shm":
        ours, theirs = client(functools.partial(host, "env", f"TMPDIR={place}"),
                              "spawn:1:v4l2-emu run -- true", "spawn:1:v4l2-ctl --version",
                              repetitions=60)
        yield at_most(8, f"`run -- true`, in {place}", ours, "`v4l2-ctl --version`", theirs)


@row
def ioctl(_):
    server, *others = sorted(os.sched_getaffinity(0))
    for name, caller in [*(("two cores", cpu) for cpu in others[-1:]), ("one core", server)]:
        run = functools.partial(host, "taskset", "-c", server, "v4l2-emu", "run", "--",
                                "taskset", "-c", caller)
        ours, theirs = client(run, "format:100:/dev/v4l-subdev0", f"echo:100:{server}",
                              repetitions=200)
        yield at_most(1.3, f"SUBDEV_G_FMT under `run`, on {name}", ours, "socket round trip",
                      theirs)


@row
def files(_):
    paths = {"open": "/usr/include/linux/videodev2.h", "stat": "/usr/include/linux/videodev2.h",
             "read": "/dev/zero", "poll": "/dev/zero"}

    def side(run):
        pinned = functools.partial(run, "taskset", "-c", max(os.sched_getaffinity(0)))
        return lambda: client(pinned, *(f"{call}:500:{path}" for call, path in paths.items()),
                              repetitions=20, pick=min)

    # With a node open, the library has to look at every descriptor.
    results = alternate(15, side(under_run(first="command exec 9<>/dev/video0")), side(host),
                        pick=min)
    for call, ours, theirs in zip(paths, *results):
        yield at_most(1.05, f"`{call}` on another file under `run`", ours, "without `run`", theirs)


@row
def still(lab):
    # Unlike the default scene, noise has no equal lines that the daemon could read from its cache.
    noise = lab.scratch / "noise.y4m"
    noise.write_bytes(b"YUV4MPEG2 W1920 H1080 C444\nFRAME\n" + os.urandom(1920 * 1080 * 3))
    for name, flags in ("the default scene", ()), ("a scene of noise", ("--scene", noise)):
        run = under_run("--unpaced", *flags,
                        first="v4l2-ctl -v width=1920,height=1080,pixelformat=RGB3")
        ours, one, four = client(run, "capture:4000:/dev/video0", "memcpy:4000:1", "memcpy:4000:4",
                                 repetitions=9)
        yield rate_at_least(0.8, f"unchanged 1080p RGB24 frames of {name}", ours,
                            "memcpy into 4 buffers", four)
        yield rate_at_least(0.8, "the same", ours, "memcpy into 1 buffer", one)


def vimc_settings(media, raw, scaled):
    """Shell commands that take 1080p Bayer from Sensor A to 720p RGB24."""
    pads = ('"Sensor A":0[fmt:SRGGB8_1X8/1920x1080],"Debayer A":0[fmt:SRGGB8_1X8/1920x1080],'
            '"Scaler":0[fmt:RGB888_1X24/1920x1080 crop:(0,0)/1920x1080],'
            '"Scaler":1[fmt:RGB888_1X24/1280x720]')
    return (f"media-ctl -d {media} -V {shlex.quote(pads)}; "
            f"v4l2-ctl -d {raw} -v width=1920,height=1080,pixelformat=RGGB; "
            f"v4l2-ctl -d {scaled} -v width=1280,height=720,pixelformat=RGB3")


SCROLLING_VIMC = ("-b", "vimc", "--unpaced", "--scene", "scroll")
CONVERSION = "`vimc`, 1080p Bayer → RGB → 720p"


def ffmpeg(frames):
    report = host("ffmpeg", "-benchmark", "-threads", 1, "-filter_threads", 1, "-f", "rawvideo",
                  "-pixel_format", "bayer_rggb8", "-video_size", "1920x1080", "-i", "/dev/zero",
                  "-vf", "scale=1280:720:flags=bilinear", "-pix_fmt", "rgb24", "-threads", 1,
                  "-frames:v", frames, "-f", "null", "-").stderr
    return [float(re.search(r"rtime=([\d.]+)s", report)[1]) / frames]


@row
def convert(_):
    run = under_run(*SCROLLING_VIMC,
                    first=vimc_settings("/dev/media0", "/dev/video0", "/dev/video2"))
    (ours,), (theirs,) = alternate(5, lambda: client(run, "capture:500:/dev/video2"),
                                   lambda: ffmpeg(100))
    yield rate_at_least(4, CONVERSION, ours, "ffmpeg on one thread", theirs)


ISP_WORK = "`rk3399-imx219`, moving 1080p RAW10 → every block and meter → NV12"


def through_the_isp(frames, *flags):
    """Gives the dropped frames and the rate of a run of isp_client.cc."""
    raw, yuv, crop = "fmt:SRGGB10_1X10/1920x1080", "fmt:YUYV8_2X8/1920x1080", "crop:(0,0)/1920x1080"
    pads = (f'"imx219 1-0010":0[{raw}],"rkisp1_csi":0[{raw}],"rkisp1_isp":0[{raw} {crop}],'
            f'"rkisp1_isp":2[{yuv} {crop}],"rkisp1_resizer_mainpath":0[{yuv} {crop}],'
            '"rkisp1_resizer_mainpath":1[fmt:YUYV8_1_5X8/1920x1080]')
    # These blanking lines make 30 frames a second.
    settings = (f"media-ctl -V {shlex.quote(pads)}; "
                "v4l2-ctl -d $(media-ctl -e 'imx219 1-0010') -c vertical_blanking=683")
    run = under_run("-b", "rk3399-imx219", "--scene", "scroll", *flags, first=settings)
    dropped, rate = run("sh", "-c", 'exec "$@" $(for node in mainpath params stats; do '
                        "media-ctl -e rkisp1_$node; done)", "sh", PROGRAMS / "bench_isp_client",
                        frames).stdout.split()
    return int(dropped), float(rate)


def our_isp(frames):
    """The processor time of the daemon and its client."""
    before = processor_time_of_children()
    through_the_isp(frames, "--unpaced")
    return [processor_time_of_children() - before]


def software_isp(frames):
    """The processor time of `cam` alone: all of it, and the part outside the kernel."""
    report = under_run("-b", "ipu6-ov2740", "--unpaced", "--scene", "scroll")(
        "bash", "-c", 'TIMEFORMAT="took %U %S"; time "$@"', "bash", debian13() / "bin/cam", "-c1",
        f"-C{frames}", "-s", "width=1920,height=1080,pixelformat=RGB888")
    assert report.stdout.count(f"bytesused: {1920 * 1080 * 3}") == frames, report
    user, system = map(float, re.search(r"^took (\S+) (\S+)$", report.stderr, re.M).groups())
    return [user + system, user]


def per_frame(measure, few, many):
    """What the further frames of a longer run cost, which leaves out starting and stopping."""
    return [(long - short) / (many - few) for short, long in zip(measure(few), measure(many))]


@row
def isp(_):
    (ours,), (theirs, in_user_mode) = alternate(5, lambda: per_frame(our_isp, 20, 520),
                                                lambda: per_frame(software_isp, 20, 170))
    yield rate_at_least(4, f"{ISP_WORK}: frames for a second of processor time", ours,
                        "libcamera's software ISP", theirs)
    line = rate_at_least(4, "the same", ours, "its user time alone", in_user_mode)
    yield dataclasses.replace(line, target="", reached=None)


@row
def isp_paced(_):
    seconds, fps = 30, 30
    before = processor_time_of_children()
    dropped, rate = through_the_isp(seconds * fps)
    share = (processor_time_of_children() - before) / seconds
    yield Line(f"{ISP_WORK}, paced: processor time", f"{share:.1%} of a core", "", "", "under 50%",
               share < 0.5)
    yield Line("the same: frames", f"{rate:.2f}/s, {dropped} dropped", "", "",
               "within 1% of 30/s, none dropped", dropped == 0 and abs(rate / fps - 1) <= 0.01)


def write_board(path, entities, links):
    path.write_text("".join(f"entity {{ {entity} }}\n" for entity in entities) +
                    "".join(f'link {{ from: "{source}" to: "{sink}" }}\n' for source, sink in links))
    return path


def camera(name, code, pixel_format, size):
    """A sensor, and a capture node that takes its format."""
    return [f'name: "Sensor {name}" sensor {{ mode {{ format: "{code}/{size}" fps: 30 }} }}',
            f'name: "Capture {name}" capture {{ pixel_format: "{pixel_format}" '
            f'format: "{pixel_format}/{size}" }}']


def processor_time_of_children():
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


@row
def paced(lab):
    for scene in "bars", "scroll":
        yield from four_streams(lab, scene)


def four_streams(lab, scene):
    streams, seconds, fps = range(4), 60, 30
    board = write_board(
        lab.scratch / "four.textproto",
        [entity for i in streams for entity in camera(i, "SRGGB10_1X10", "RG10", "1920x1080")],
        [(f"Sensor {i}:0", f"Capture {i}:0") for i in streams])
    logs = [lab.scratch / f"stream{i}.log" for i in streams]
    script = "".join(f"v4l2-ctl -d {i} --verbose --stream-mmap --stream-count={seconds * fps} "
                     f">{shlex.quote(str(logs[i]))} 2>&1 & " for i in streams)
    before = processor_time_of_children()
    under_run("-b", board, "--scene", scene)("sh", "-c", script + "wait")
    share = (processor_time_of_children() - before) / seconds

    dropped, rates = 0, []
    for log in logs:
        frames = re.findall(r"seq: +(\d+) bytesused: 4147200 ts: ([\d.]+)", log.read_text())
        assert len(frames) == seconds * fps, log.read_text()[-2000:]
        dropped += int(frames[-1][0]) + 1 - len(frames)
        rates.append((len(frames) - 1) / (float(frames[-1][1]) - float(frames[0][1])))
    work = f"four paced 1080p30 raw streams of the scene `{scene}`, for a minute"
    yield Line(f"{work}: frames dropped", str(dropped), "", "", "none", dropped == 0)
    # A daemon that cannot keep up slows its sensors, and skips no sequence number.
    yield Line("the same: the slowest stream", f"{min(rates):.2f}/s", "", "", "within 1% of 30/s",
               min(rates) >= 0.99 * fps)
    yield Line("the same: processor time", f"{share:.1%} of a core", "", "", "under 25%",
               share < 0.25)


# Under `run`, the daemon is the command's parent.
DAEMON_STATUS = "cat /proc/$PPID/status >&2"


def growth(what, usual, measure):
    """`measure(count)` gives a time and the daemon's peak memory."""
    small, large = alternate(7, lambda: measure(usual), lambda: measure(10 * usual))
    baseline = f"{usual} {what}"
    yield at_most(12, f"{10 * usual} {what}: time", large[0], baseline, small[0])
    yield at_most(12, "the same: memory", large[1], baseline, small[1], megabytes)


@row
def entities(lab):
    def measure(count):
        blocks = [f"Block {i}" for i in range(count - 2)]
        pads = 'pad { sink { format: "SRGGB8_1X8/640x480" } } pad { source {} }'
        board = write_board(
            lab.scratch / "chain.textproto",
            camera("A", "SRGGB8_1X8", "RGGB", "640x480") +
            [f'name: "{block}" {pads}' for block in blocks],
            zip(["Sensor A:0"] + [f"{block}:1" for block in blocks],
                [f"{block}:0" for block in blocks + ["Capture A"]]))
        began = time.perf_counter()
        ended = under_run("-b", board, "--unpaced", "--scene", "scroll")(
            "sh", "-ec", "media-ctl -p; v4l2-ctl --verbose --stream-mmap --stream-count=30 2>&1; "
            + DAEMON_STATUS)
        seconds = time.perf_counter() - began
        assert (ended.stdout.count("- entity"), ended.stdout.count(" seq: ")) == (count, 30), ended
        return seconds, status_field(ended.stderr, "VmHWM")

    return growth("entities", 30, measure)


@row
def clients(_):
    def measure(count):
        ended = []

        def run(*argv):
            ended.append(under_run()("sh", "-ec", f'"$@"; {DAEMON_STATUS}', "sh", *argv))
            return ended[0]

        return *client(run, f"crowd:1:{count}"), status_field(ended[0].stderr, "VmHWM")

    return growth("clients", 10, measure)


@row
def cuse(lab):
    with lab.serve("cuse") as emu:
        emu.start(PROGRAMS / "empty_cuse", "-f", "-s").wait_for("^ready$")
        ours, theirs = client(emu.run, f"format:50:{emu.node('Sensor')}", "format:50:/dev/empty",
                              repetitions=150)
    yield at_most(1.2, "SUBDEV_G_FMT on CUSE, in the guest", ours, "an empty handler", theirs)


@row
def guest_convert(lab):
    def side(shell, nodes, frames):
        scaled = nodes.node("RGB/YUV Capture")
        shell.run("sh", "-ec", vimc_settings(nodes.media, nodes.node("Raw Capture 0"), scaled))
        return lambda: client(shell.run, f"capture:{frames}:{scaled}")

    lab.guest.machine.provide_vimc()
    before = device_nodes(lab.guest)
    lab.guest.run("modprobe", "vimc")
    kernel = side(lab.guest, Nodes(lab.guest, before), 5)
    with lab.serve("attach", *SCROLLING_VIMC) as emu:
        (ours,), (theirs,) = alternate(3, side(emu, emu, 40), kernel)
    yield rate_at_least(3, f"{CONVERSION}, in the guest", ours, "the kernel's vimc", theirs)


@row
def idle(lab):
    seconds = 10
    with lab.serve("attach") as emu:
        emu.run("v4l2-ctl", "-d", emu.node("Capture"), "--stream-mmap", "--stream-count=10")
        threads = f"cat /proc/{emu.daemon.pid}/task/*/status"
        before, after = lab.guest.run(
            "sh", "-ec", f"exec 9<>{emu.node('Sensor')}; sleep 1; {threads}; echo ==; "
            f"sleep {seconds}; {threads}").stdout.split("==\n")
        resident = status_field(lab.guest.run("cat", f"/proc/{emu.daemon.pid}/status").stdout,
                                "VmRSS")
    switches = r"\w*voluntary_ctxt_switches"
    wakes = status_field(after, switches) - status_field(before, switches)
    yield Line(f"an idle daemon: wake-ups in {seconds} s", str(wakes), "", "", "none", wakes == 0)
    yield Line("the same: resident memory", megabytes(resident), "", "", "under 20 MB",
               resident < 20e6)

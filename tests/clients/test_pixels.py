"""Captured pixels agree with ffmpeg, or with arithmetic on a known scene."""

import subprocess

import numpy as np
import pytest
from harness import TIMEOUT, streaming
from harness.media_ctl import configure

pytestmark = pytest.mark.front_ends("run")

WIDTH, HEIGHT = 640, 480
WHOLE = (0, 0, WIDTH, HEIGHT)


def waves(rect=WHOLE, size=None):
    """The scene's `rect` at `size`. It is smooth, so any good scaler comes close to this, yet steep
    enough that an error of one pixel changes values by 7 or more."""
    left, top, width, height = rect
    columns, rows = size or (width, height)
    x, y = np.meshgrid(left + (np.arange(columns) + 0.5) * width / columns,
                       top + (np.arange(rows) + 0.5) * height / rows)
    return np.rint(128 + 120 * np.sin(np.dstack([x / 13, y / 15, (x - y) / 23])))


def cut(picture, rect):
    left, top, width, height = rect
    return picture[top:top + height, left:left + width]


def mosaic(picture, order):
    samples = np.empty(picture.shape[:2])
    for place, colour in enumerate(order):
        where = np.s_[place // 2::2, place % 2::2]
        samples[where] = picture[where][..., "RGB".index(colour)]
    return samples


def ffmpeg(*arguments, data=None):
    # With more threads, its demosaic leaves seams between their slices.
    command = ["ffmpeg", "-v", "error", "-filter_threads", "1", *map(str, arguments)]
    return subprocess.run(command, input=data, check=True, stdout=subprocess.PIPE,
                          timeout=TIMEOUT).stdout


def raw_input(pixel_format):
    return ["-f", "rawvideo", "-pix_fmt", pixel_format, "-s", f"{WIDTH}x{HEIGHT}", "-i", "-"]


def rgb(data, size=(WIDTH, HEIGHT)):
    return np.frombuffer(data, np.uint8).reshape(size[1], size[0], 3)


def decode(*source, data=None):
    flags = "bilinear+accurate_rnd+full_chroma_int"
    return rgb(ffmpeg(*source, "-sws_flags", flags, "-f", "rawvideo", "-pix_fmt", "rgb24", "-",
                      data=data))


def assert_close(actual, expected, tolerance=0):
    assert actual.shape == expected.shape
    assert np.abs(actual.astype(float) - expected).max() <= tolerance


def capture(emu, node, fourcc, size=(WIDTH, HEIGHT), count=1):
    wanted = f"--set-fmt-video=width={size[0]},height={size[1]},pixelformat={fourcc:4}"
    return streaming.capture(emu, node, wanted, count=count)


def notation(rect):
    return "({},{})/{}x{}".format(*rect)


@pytest.fixture
def start(emulate, scratch):
    """Starts a board that looks at the waves, saved by ffmpeg as `scene`."""
    def start_board(board, scene="scene.png", encoding=()):
        ffmpeg(*raw_input("rgb24"), *encoding, scratch / scene,
               data=waves().astype(np.uint8).tobytes())
        return emulate(board, flags=["--unpaced", "--scene", str(scratch / scene)])
    return start_board


@pytest.fixture
def camera(scratch):
    """Writes a board: a sensor with the given fields, and a node with every pixel format."""
    def write(code="RGB888_1X24", size="640x480", mode="", sensor="", node="plain: true"):
        board = scratch / "camera.textproto"
        board.write_text(f"""
            entity {{
              name: "Sensor"
              sensor {{ mode {{ format: "{code}/{size}" {mode} }} {sensor} }}
              control {{ name: "exposure" min: 1 max: 4000 default: 1000 }}
              control {{ name: "analogue_gain" min: 16 max: 256 default: 16 }}
              control {{ name: "horizontal_flip" }}
              control {{ name: "vertical_flip" }}
              control {{ name: "test_pattern" item: ["Off", "Bars"] }}
            }}
            entity {{ name: "Capture" capture {{ {node} }} }}
            link {{ from: "Sensor:0" to: "Capture:0" immutable: true }}""")
        return board
    return write


# ffmpeg's name for each, and how far subsampled chroma or short samples may lie from the scene.
COLOUR_FORMATS = {
    "RGB3": ("rgb24", 0), "BGR3": ("bgr24", 0), "AR24": ("bgra", 0), "XR24": ("bgr0", 0),
    "BA24": ("argb", 0), "BX24": ("0rgb", 0), "AB24": ("rgba", 0), "XB24": ("rgb0", 0),
    "RA24": ("abgr", 0), "RX24": ("0bgr", 0), "BGR4": ("bgr0", 0), "RGB4": ("0rgb", 0),
    "RGBP": ("rgb565le", 7), "RGBR": ("rgb565be", 7),
    "YUYV": ("yuyv422", 9), "UYVY": ("uyvy422", 9), "YVYU": ("yvyu422", 9), "422P": ("yuv422p", 9),
    "NV12": ("nv12", 12), "NV21": ("nv21", 12), "YU12": ("yuv420p", 12),
    "RGB6": ("rgb48le", 1), "BGR6": ("bgr48le", 1), "B312": ("bgr48le", 1), "B412": ("bgra64le", 1),
    "AR30": ("x2rgb10le", 1), "XR12": ("rgb444le", 15), "XB12": ("bgr444le", 15),
    "RGBO": ("rgb555le", 7), "XB15": ("bgr555le", 7), "RGBQ": ("rgb555be", 7),
    "NV24": ("nv24", 2), "NV42": ("nv42", 2), "Y210": ("y210le", 9), "P010": ("p010le", 12),
    "P012": ("p016le", 12), "411P": ("yuv411p", 30), "YUV9": ("yuv410p", 40),
}
PLANE_A_BUFFER_FORMATS = {
    "NM12": ("nv12", 12), "NM21": ("nv21", 12), "YM12": ("yuv420p", 12), "YM16": ("yuv422p", 9),
    "YM24": ("yuv444p", 2), "PM12": ("p016le", 12),
}


@pytest.mark.parametrize("formats, node", [
    pytest.param(COLOUR_FORMATS, "plain: true", id="single-planar"),
    pytest.param(PLANE_A_BUFFER_FORMATS, "plain: true multiplanar: true", id="multi-planar")])
def test_ffmpeg_reads_each_colour_format_as_the_scene(start, camera, formats, node):
    emu = start(camera(node=node))
    for fourcc, (name, tolerance) in formats.items():
        print(fourcc)
        frame = capture(emu, emu.node("Capture"), fourcc)
        # In 4:2:0, the last line has no chroma below it to interpolate with.
        assert_close(decode(*raw_input(name), data=frame)[:-1], waves()[:-1], tolerance)


def test_ffmpeg_reads_mjpeg_as_the_scene(start, camera):
    emu = start(camera(node='plain: true pixel_format: "MJPG"'))
    frame = capture(emu, emu.node("Capture"), "MJPG")
    assert np.abs(decode("-f", "mjpeg", "-i", "-", data=frame) - waves()).mean() < 2


def unpack(frame, depth, packed):
    if not packed:
        return np.frombuffer(frame, "u1" if depth == 8 else "<u2").reshape(HEIGHT, WIDTH)
    group, spare = (2 if depth == 12 else 4), depth - 8
    groups = np.frombuffer(frame, np.uint8).reshape(-1, group * depth // 8).astype(int)
    low = groups[:, group:] @ 256 ** np.arange(groups.shape[1] - group)
    samples = groups[:, :group] << spare | (low[:, None] >> spare * np.arange(group)) % 2 ** spare
    return samples.reshape(HEIGHT, WIDTH)


@pytest.mark.parametrize("order, depth, plain, packed", [
    ("RGGB", 8, "RGGB", None), ("GRBG", 10, "BA10", "pgAA"), ("GBRG", 12, "GB12", "pGCC"),
    ("BGGR", 14, "BG14", "pBEE"), ("RGGB", 16, "RG16", None),
    (None, 8, "GREY", None), (None, 10, "Y10", "Y10P"), (None, 16, "Y16", None)])
def test_raw_formats_hold_the_scene_at_full_scale(start, camera, order, depth, plain, packed):
    emu = start(camera(f"{'S' + order if order else 'Y'}{depth}_1X{depth}", node=""))
    light = mosaic(waves(), order) if order else waves() @ [0.299, 0.587, 0.114]
    step = (2 ** depth - 1) / 255
    for fourcc in filter(None, [plain, packed]):
        frame = capture(emu, emu.node("Capture"), fourcc)
        # Luma is rounded to 8 bits first.
        assert_close(unpack(frame, depth, fourcc == packed), light * step,
                     0.5 if order else 0.5 + 0.51 * step)


@pytest.mark.parametrize("scene, encoding", [
    ("scene.jpg", ["-q:v", "2"]), ("scene.y4m", ["-pix_fmt", "yuv444p"]),
    ("deep.png", ["-pix_fmt", "rgba64be"]), ("palette.png", ["-pix_fmt", "pal8"])])
def test_a_scene_file_looks_as_it_does_to_ffmpeg(start, camera, scratch, scene, encoding):
    emu = start(camera(), scene, encoding)
    frame = capture(emu, emu.node("Capture"), "RGB3")
    assert_close(rgb(frame), decode("-i", scratch / scene), 3)


def test_the_sensor_crops_bins_and_flips(start, camera):
    crop, size = (40, 20, 400, 300), (200, 150)
    emu = start(camera(size="200x150", mode=f'crop: "{notation(crop)}"',
                       sensor='pixel_array: "640x480"', node=""))
    binned = cut(waves(), crop).reshape(150, 2, 200, 2, 3).mean(axis=(1, 3))
    for horizontal, vertical in (0, 0), (1, 0), (0, 1), (1, 1):
        emu.run("v4l2-ctl", "-d", emu.node("Sensor"),
                "-c", f"horizontal_flip={horizontal},vertical_flip={vertical}")
        frame = capture(emu, emu.node("Capture"), "RGB3", size)
        assert_close(rgb(frame, size), binned[::1 - 2 * vertical, ::1 - 2 * horizontal], 1)


def test_doubling_exposure_or_gain_doubles_the_signal_above_black(start, camera):
    emu = start(camera("SRGGB10_1X10", sensor="black_level: 4096", node=""))

    def signal(exposure, gain):
        emu.run("v4l2-ctl", "-d", emu.node("Sensor"),
                "-c", f"exposure={exposure},analogue_gain={gain}")
        return unpack(capture(emu, emu.node("Capture"), "RG10"), 10, False) - 64.0

    quarter = signal(250, 16)
    assert_close(quarter, mosaic(waves(), "RGGB") / 255 * (1023 - 64) / 4, 0.5)
    assert_close(signal(500, 16), 2 * quarter, 1)
    assert_close(signal(250, 32), 2 * quarter, 1)
    assert signal(4000, 16).max() == 1023 - 64


def test_the_test_pattern_replaces_the_scene(start, camera):
    emu = start(camera())
    emu.run("v4l2-ctl", "-d", emu.node("Capture"), "-c", "test_pattern=1,exposure=10")
    colours = [[1, 1, 1], [1, 1, 0], [0, 1, 1], [0, 1, 0], [1, 0, 1], [1, 0, 0], [0, 0, 1], [0] * 3]
    bars = np.repeat(255 * np.array([colours] * HEIGHT), WIDTH // 8, axis=1)
    assert_close(rgb(capture(emu, emu.node("Capture"), "RGB3")), bars)


def test_the_demosaic_agrees_with_ffmpegs(start, camera):
    emu = start(camera("SGRBG8_1X8"))
    frame = rgb(capture(emu, emu.node("Capture"), "RGB3"))
    expected = decode(*raw_input("bayer_grbg8"),
                      data=mosaic(waves(), "GRBG").astype(np.uint8).tobytes())
    inside = (2, 2, WIDTH - 4, HEIGHT - 4)
    assert_close(cut(frame, inside), cut(expected, inside), 2)


def test_scroll_moves_each_frame_and_repeats_on_each_run(emulate, camera):
    runs = []
    for _ in range(2):
        emu = emulate(camera(), flags=["--unpaced", "--scene", "scroll"])
        runs.append(capture(emu, emu.node("Capture"), "RGB3", count=6))
    assert runs[0] == runs[1]
    frames = np.frombuffer(runs[0], np.uint8).reshape(6, HEIGHT, WIDTH, 3)
    assert not np.array_equal(frames[0], frames[1])
    assert_close(frames[1:], np.roll(frames[:-1], -(1 + WIDTH // 512), axis=2))


def test_the_sample_pipeline_scales_a_mosaic(start):
    emu = start("scaler-pipeline")
    configure(emu, '"Frontend":0 [fmt:SGRBG8_1X8/2048x1536]',
              '"Scaler":0 [fmt:SGRBG8_1X8/2046x1534 compose:(0,0)/1280x960]')
    frame = capture(emu, emu.node("Capture"), "GRBG", (1280, 960))
    trimmed = (0, 0, WIDTH * 2046 / 2048, HEIGHT * 1534 / 1536)
    assert_close(np.frombuffer(frame, np.uint8).reshape(960, 1280),
                 mosaic(waves(trimmed, (1280, 960)), "GRBG"), 5)


def assert_outputs(emu, entity, first_pad, canvas, crops):
    """Each source pad's node shows its crop of the canvas."""
    for index, crop in enumerate(crops):
        configure(emu, f'"{entity}":{first_pad + index} [crop:{notation(crop)}]')
    nodes = [emu.node(f"{entity} Capture {index}") for index in range(len(crops))]
    for node, crop in zip(nodes, crops):
        frame = capture(emu, node, "RGB3", crop[2:])
        assert_close(rgb(frame, crop[2:]), cut(canvas, crop), 3)


def test_figure_of_a_simple_crop(start):
    emu = start("selections")
    crop = (33, 21, 300, 200)
    configure(emu, f'"Cropper":0 [crop:{notation(crop)}]')
    frame = capture(emu, emu.node("Cropper Capture"), "RGB3", crop[2:])
    assert_close(rgb(frame, crop[2:]), cut(waves(), crop))


def test_figure_of_scaling_with_two_sources(start):
    emu = start("selections")
    crop = (40, 30, 480, 360)
    configure(emu, f'"Splitter":0 [crop:{notation(crop)} compose:(0,0)/320x270]')
    assert_outputs(emu, "Splitter", 1, waves(crop, (320, 270)),
                   [(10, 20, 200, 100), (151, 133, 160, 120)])


def test_figure_of_composing_two_sinks(start):
    emu = start("selections")
    canvas = np.zeros((1080, 1920, 3))
    layers = [((0, 0, 600, 400), (20, 10, 300, 200)), ((200, 100, 240, 180), (250, 150, 320, 240))]
    for pad, (crop, compose) in enumerate(layers):
        configure(emu, f'"Composer":{pad} [crop:{notation(crop)} compose:{notation(compose)}]')
        cut(canvas, compose)[:] = waves(crop, compose[2:])
    assert_outputs(emu, "Composer", 2, canvas, [(0, 0, 640, 480), (200, 120, 160, 120)])


def test_a_video_node_crops_scales_and_composes(start, camera):
    emu = start(camera(node="plain: true crop {} compose {}"))
    node = emu.node("Capture")
    crop, compose = (100, 60, 400, 300), (64, 32, 240, 200)
    emu.run("v4l2-ctl", "-d", node, "--set-fmt-video=width=640,height=480,pixelformat=RGB3")
    for target, rect in ("crop", crop), ("compose", compose):
        emu.run("v4l2-ctl", "-d", node,
                "--set-selection=target={},left={},top={},width={},height={}".format(target, *rect))
    expected = np.zeros((HEIGHT, WIDTH, 3))
    cut(expected, compose)[:] = waves(crop, compose[2:])
    assert_close(rgb(streaming.capture(emu, node)), expected, 3)

"""libcamera on the boards with an ISP, and what the "chart" scene should look like through them."""

import colorsys
import json
from typing import NamedTuple

import numpy as np

from harness import UNPRIVILEGED, copy_program


class Board(NamedTuple):
    tools: str  # Debian builds each pipeline handler only for its own architecture.
    size: tuple  # Of a stream for which libcamera takes a small mode with the whole view.
    view: tuple  # The middle share of the scene that such a stream shows.
    paced_by: str  # The node that the sensor's frames go to.
    statistics: str
    daylight: float  # The brightness for which the first frame is about right.
    limited_range: bool = False


# libcamera names only a colour space to rkisp1, whose range then stays limited.
RKISP1 = Board("arm64", (680, 510), (1, 1), "rkisp1_mainpath", "rkisp1_stats", 1.35, True)
BOARDS = {
    "rk3399-imx219": RKISP1,
    "imx8mp-imx219": RKISP1,
    "ipu3-imx258": Board("debian13", (640, 480), (0.95, 0.95), "ipu3-cio2 0",
                         "ipu3-imgu 0 3a stat", 2.3),
}

# The middles of patches, in tenths of the scene.
CARD = 5, 5
HUES = {(3.5, 3.5): 0, (4.5, 3.5): 120, (5.5, 3.5): 240,
        (4.5, 6.5): 60, (5.5, 6.5): 300, (6.5, 6.5): 180}


class Frame:
    """NV12, as BT.601."""

    def __init__(self, data, board):
        width, height = board.size
        self._luma = data[:width * height].reshape(height, width)
        self._chroma = data[width * height:].reshape(height // 2, width // 2, 2)
        self._board = board

    def patch(self, place):
        """Its mean R'G'B', from 0 to 1."""
        height, width = self._chroma.shape[:2]
        x, y = (round(length * (0.5 + (tenths / 10 - 0.5) / view))
                for length, tenths, view in zip((width, height), place, self._board.view))
        luma = self._luma[2 * y - 8:2 * y + 8, 2 * x - 8:2 * x + 8].mean()
        blue, red = self._chroma[y - 4:y + 4, x - 4:x + 4].mean(axis=(0, 1)) - 128
        if self._board.limited_range:
            luma, blue, red = (luma - 16) * 255 / 219, blue * 255 / 224, red * 255 / 224
        return np.array([luma + 1.402 * red, luma - 0.344 * blue - 0.714 * red,
                         luma + 1.772 * blue]) / 255

    @property
    def level(self):
        return self.patch(CARD)[1]

    @property
    def cast(self):
        """How far apart the grey card's channels lie."""
        card = self.patch(CARD)
        return card.max() / max(card.min(), 1e-3) - 1

    @property
    def hue_error(self):
        """The largest of the chart's, in degrees."""
        return max(abs((360 * colorsys.rgb_to_hsv(*self.patch(place))[0] - hue + 180) % 360 - 180)
                   for place, hue in HUES.items())


class Camera:
    """Runs unmodified clients on a strict board, as a user without privileges."""

    def __init__(self, host, name):
        self.name, self.board, self.scratch = name, BOARDS[name], host.scratch
        self._host = host
        self.program = copy_program(host.scratch)

    def session(self, script, *flags, **options):
        script = f'test "$(id -u)" != 0; PATH={self.program.parent}:$PATH; {script}'
        return self._host.run(self.program, "run", "-b", self.name, "--strict", "--unpaced",
                              "--trace", "trace.json", *flags, "--", "sh", "-ec", script,
                              user=UNPRIVILEGED, tools=self.board.tools, **{"timeout": 600, **options})

    def spell(self, light):
        kelvin, brightness = light
        return f"{kelvin},{brightness * self.board.daylight}"

    def stream(self, count, light, *, controls=None, before="", meanwhile="", flags=()):
        """The frames of one run of `cam`. `controls` are libcamera's, by the request's number."""
        width, height = self.board.size
        (self.scratch / "frames.bin").unlink(missing_ok=True)
        (self.scratch / "controls.yaml").write_text(json.dumps(
            {"frames": [{str(number): values} for number, values in (controls or {}).items()]}))
        self.result = self.session(f"""
            {before}
            cam -c1 -C{count} -s width={width},height={height},pixelformat=NV12 \
              --script controls.yaml --file=frames.bin &
            {meanwhile}
            wait $!""", "--light", self.spell(light), *flags)
        data = np.fromfile(self.scratch / "frames.bin", np.uint8).reshape(count, -1)
        return [Frame(frame, self.board) for frame in data]

    def records(self, entity):
        """What the trace says of each frame that was dequeued from a node."""
        lines = map(json.loads, (self.scratch / "trace.json").read_text().splitlines())
        return [line["frame"] for line in lines if "frame" in line and line["entity"] == entity]

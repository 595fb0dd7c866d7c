"""A scene for cameras: a balloon over hills, beside a chart of known colours.

    /usr/bin/python3 tests/clients/landscape.py scene.png

Its mean is close to grey and it has true black, as automatic white balance and black level assume.
"""

import subprocess
import sys

import numpy as np

WIDTH, HEIGHT = 1920, 1080
PATCHES = {
    "red": (200, 50, 50), "green": (60, 170, 70), "blue": (50, 70, 200),
    "yellow": (215, 200, 50), "magenta": (190, 70, 180), "cyan": (50, 180, 200),
    "white": (220, 220, 220), "grey": (150, 150, 150), "dark": (85, 85, 85),
}
PITCH, SIDE = 140, 116
CHART_LEFT, CHART_TOP = 1330, 500


def patch_centre(name):
    """Where a patch is, in pixels of the scene."""
    row, column = divmod(list(PATCHES).index(name), 3)
    return CHART_LEFT + column * PITCH + SIDE // 2, CHART_TOP + row * PITCH + SIDE // 2


class Canvas:
    def __init__(self):
        self.y, self.x = np.ogrid[:HEIGHT, :WIDTH]
        self.pixels = np.zeros((HEIGHT, WIDTH, 3), np.uint8)

    def paint(self, where, colour):
        np.copyto(self.pixels, np.asarray(colour, np.uint8), where=where[..., None])

    def box(self, x, y, width, height):
        return (abs(self.x - x) <= width / 2) & (abs(self.y - y) <= height / 2)

    def disc(self, x, y, radius):
        return (self.x - x) ** 2 + (self.y - y) ** 2 <= radius ** 2


def draw_land(canvas):
    x, y = canvas.x, canvas.y
    stops = [(95, 150, 205), (185, 190, 200), (245, 200, 150)]
    sky = np.dstack([np.interp(y, [0, 330, 620], channel) for channel in zip(*stops)])
    canvas.paint(y >= 0, sky)
    canvas.paint(canvas.disc(960, 540, 110), (255, 235, 190))
    hills = [(600, 60, 170, (165, 145, 160)), (700, 50, 260, (125, 120, 135)),
             (810, 55, 330, (120, 140, 90)), (950, 45, 410, (85, 110, 60))]
    for top, rise, length, colour in hills:
        wave = x / length + top
        canvas.paint(y > top + rise * (np.sin(wave) + 0.3 * np.sin(2.7 * wave)), colour)
    for trunk, tip in [(120, 760), (250, 830), (370, 790), (1120, 860)]:
        canvas.paint(canvas.box(trunk, tip + 200, 14, 60), (60, 40, 30))
        spread = (y - tip) * 0.2 + (y - tip) % 45 * 0.4
        canvas.paint((abs(x - trunk) < spread) & (y > tip) & (y < tip + 180), (30, 70, 50))


def draw_balloon(canvas, centre=520, middle=250, radius=160):
    x, y = canvas.x - centre, canvas.y - middle
    round_part = np.sqrt(np.maximum(radius ** 2 - y ** 2, 1))
    half_width = np.where(y < 100, round_part, np.maximum(125 - 0.8 * (y - 100), 1))
    inside = (abs(x) < half_width) & (y > -radius) & (y < 220)
    stripe = np.floor(3.5 * x / half_width + 0.5) % 2 == 0
    canvas.paint(inside & stripe, (215, 65, 55))
    canvas.paint(inside & ~stripe, (245, 225, 185))
    for side in (-22, 22):
        canvas.paint(canvas.box(centre + side, middle + 240, 3, 44), (60, 40, 30))
    canvas.paint(canvas.box(centre, middle + 275, 54, 36), (120, 80, 45))


def draw_chart(canvas):
    x, y = patch_centre("magenta")
    canvas.paint(canvas.box(x, y, 3 * PITCH + 40, 3 * PITCH + 40), (0, 0, 0))
    for side in (-150, 150):
        canvas.paint(canvas.box(x + side, y + 290, 20, 130), (0, 0, 0))
    for name, colour in PATCHES.items():
        canvas.paint(canvas.box(*patch_centre(name), SIDE, SIDE), colour)


def save(path):
    canvas = Canvas()
    for draw in (draw_land, draw_balloon, draw_chart):
        draw(canvas)
    subprocess.run(["ffmpeg", "-v", "error", "-y", "-f", "rawvideo", "-pix_fmt", "rgb24",
                    "-s", f"{WIDTH}x{HEIGHT}", "-i", "-", path],
                   input=canvas.pixels.tobytes(), check=True)


if __name__ == "__main__":
    save(sys.argv[1])

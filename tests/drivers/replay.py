"""The host's side: takes a board through a recording, and says where it answers otherwise."""

import marshal
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass, field
from pathlib import Path

from harness import BINARY, ROOT, TIMEOUT, debian13

from drivers.player import NODE
from drivers.spelling import Speller
from drivers.table import HARDWARE

PYTHONPATH = f"{ROOT}/tests:{ROOT}/tests/clients"
# A sensor alone, from a part or from a board that has nothing else, with a node to stream into.
ALONE = """{origin}
device {{ no_streams_api: true }}
entity {{ name: "{node}" pad {{ sink {{ accept_mismatch: "code" }} }} capture {{ }} }}
link {{ from: "{sensor}:0" to: "{node}:0" immutable: true }}
"""


@dataclass
class Verdict:
    """`kinds` has the differences by entity, call and what differs. Each is a line of text."""

    name: str
    calls: int = 0
    starts: int = 0  # Calls that can start a stream.
    wrong_starts: int = 0
    kinds: dict = field(default_factory=dict)

    @property
    def agreed(self):
        return self.calls - sum(map(len, self.kinds.values()))

    @property
    def percent(self):
        """Rounded down."""
        return 1000 * self.agreed // self.calls / 10

    def summary(self):
        starts = f"; {self.starts - self.wrong_starts} of {self.starts} starts" * bool(self.starts)
        return f"{self.name}: {self.agreed} of {self.calls} calls agree ({self.percent}%){starts}"

    def report(self, examples=1):
        """The kinds come in the order of their first call, since one fault causes later ones."""
        lines = []
        for (entity, call, what), found in self.kinds.items():
            lines += [f'{len(found):4} x "{entity}" {call}: {what}', *found[:examples]]
        return "\n".join([*lines, self.summary()])


def load(path):
    return marshal.loads(Path(path).read_bytes())


def board_of(name):
    return ROOT / HARDWARE[name].board if HARDWARE[name].board else name


def board_for(recording, given, directory):
    """`given` is a board, a part's file, or None for the built-in one of the recording's name."""
    name = recording["name"]
    if not HARDWARE[name].is_sensor:
        return given or board_of(name)
    sensor = recording["sessions"]["power-on"][0][0][1]
    origin = f'entity {{ name: "{sensor}" part: "{Path(given or name).stem}" }}'
    if given:
        for neighbour in Path(given).resolve().parent.iterdir():
            (directory / neighbour.name).symlink_to(neighbour)
        if re.search(r"^entity\b", Path(given).read_text(), re.MULTILINE):
            origin = f'base: "{Path(given).stem}"'
    board = directory / "sensor-alone.textproto"
    board.write_text(ALONE.format(origin=origin, sensor=sensor, node=NODE))
    return board


def play(board, steps):
    result = subprocess.run(
        [BINARY, "run", "--quiet", "--strict", "-b", board, "--", "/usr/bin/python3", "-m",
         "drivers.player", BINARY], input=marshal.dumps(steps), capture_output=True, check=False,
        env=os.environ | {"PYTHONPATH": PYTHONPATH, "PATH": f"{debian13()}/bin:/usr/bin:/bin"},
        timeout=TIMEOUT)
    assert result.returncode == 0, result.stderr.decode()
    return marshal.loads(result.stdout)


def starts_of(session):
    """The places of each STREAMON, and of each QBUF between one that succeeded and its end."""
    streaming = set()
    for number, (step, answer) in enumerate(session):
        name = step[3] if step[0] == "ioctl" else step[0]
        if name == "STREAMON" or name == "QBUF" and step[1] in streaming:
            yield number
        if name == "STREAMON" and not answer[0]:
            streaming.add(step[1])
        elif name in ("STREAMOFF", "close"):
            streaming.discard(step[1])


def compare(verdict, speller, title, session, answers):
    starts = set(starts_of(session))
    verdict.starts += len(starts)
    for number, ((step, theirs), ours) in enumerate(zip(session, answers, strict=True)):
        verdict.calls += theirs is not None
        if theirs == ours:
            continue
        driver, board = speller.answer(step, theirs), speller.answer(step, ours)
        if driver["result"] != board["result"]:
            fields = ["result"]
            what = f"{driver['result']}, not {board['result']}"[:60]
            verdict.wrong_starts += number in starts
        else:
            fields = [key for key in driver if driver[key] != board.get(key)]
            what = " ".join(fields) or "bytes outside the fields"
        entity, call = (step[1], step[3]) if step[0] == "ioctl" else ("media device", step[0])
        if subject := "CTRL" in call and driver.get("id"):
            what += f" of {subject}"
        verdict.kinds.setdefault((entity, call, what), []).append("\n".join([
            f"       {title} #{number}: {speller.question(step)}",
            *(f"         {who}: " + " ".join(f"{key}={side.get(key)}" for key in fields)
              for who, side in (("driver", driver), ("board ", board)))]))


def replay(recording, given=None):
    verdict, speller = Verdict(recording["name"]), Speller(recording)
    with tempfile.TemporaryDirectory() as directory:
        board = board_for(recording, given, Path(directory))
        for title, session in recording["sessions"].items():
            compare(verdict, speller, title, session, play(board, [step for step, _ in session]))
    return verdict

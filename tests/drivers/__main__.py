"""./dev drivers: records the real drivers, and replays a recording on a board."""

import argparse
import contextlib
import marshal
import sys
import tempfile
from pathlib import Path

from guest import Guest
from harness.shell import Shell

from drivers.remote import Rig
from drivers.replay import load, replay
from drivers.spelling import Speller
from drivers.table import HARDWARE
from drivers.walk import SEED


def record(options):
    options.directory.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(prefix="v4l2-emu-guest-") as name:
        work = Path(name).resolve()
        with contextlib.closing(Guest(work, work)) as guest:
            rig = Rig(Shell(guest, work))
            for name in options.names or HARDWARE:
                path = options.directory / f"{name}.recording"
                path.write_bytes(marshal.dumps(rig.record(name, seed=options.seed)))
                print(path)


def show(options):
    recording = load(options.recording)
    speller = Speller(recording)
    for title, session in recording["sessions"].items():
        print(f"== {title}")
        for number, (step, answer) in enumerate(session):
            print(f"#{number}", speller.line(step, answer))


def compare(options):
    verdict = replay(load(options.recording), options.board)
    print(verdict.report(options.examples))
    return verdict.percent < 99 or verdict.wrong_starts > 0


def main():
    parser = argparse.ArgumentParser(prog="./dev drivers")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    command = commands.add_parser("record", help="walk real drivers in the guest")
    command.add_argument("directory", type=Path, help="where each NAME.recording goes")
    command.add_argument("names", nargs="*", metavar="NAME", help="a sensor or board; else all")
    command.add_argument("--seed", type=int, default=SEED)
    command.set_defaults(run=record)
    command = commands.add_parser("show", help="print a recording's calls and answers")
    command.add_argument("recording")
    command.set_defaults(run=show)
    command = commands.add_parser("replay", help="list where a board answers otherwise")
    command.add_argument("recording")
    command.add_argument("board", nargs="?", help="the file of a board or part (default: built in)")
    command.add_argument("--examples", type=int, default=1, metavar="N", help="for each kind")
    command.set_defaults(run=compare)
    options = parser.parse_args()
    if unknown := set(getattr(options, "names", ())) - HARDWARE.keys():
        parser.error(f"the rig has no {', '.join(sorted(unknown))}; it has {', '.join(HARDWARE)}")
    try:
        return int(options.run(options) or 0)
    except (AssertionError, OSError) as error:
        return f"dev: {error}"


sys.exit(main())

"""Measures each row beside its baseline, and prints a table. docs/performance.md has the method."""

import argparse
import os
import platform
import re
import sys
import tempfile
from pathlib import Path

from harness import CommandError
from measure import Lab
from rows import ROWS


def parse_arguments():
    parser = argparse.ArgumentParser(prog="./dev bench", description=__doc__)
    parser.add_argument("rows", metavar="ROW", nargs="*",
                        help=f"any of {', '.join(ROWS)}; by default all")
    names = parser.parse_args().rows
    for name in names:
        if name not in ROWS:
            parser.error(f"no row is named {name!r}; the rows are {', '.join(ROWS)}")
    return names or list(ROWS)


def describe_machine():
    model = re.search(r"^model name\s*: (.*)", Path("/proc/cpuinfo").read_text(), re.MULTILINE)
    return (f"{model[1] if model else platform.machine()}, {len(os.sched_getaffinity(0))} cores, "
            f"Linux {platform.release()}, load average {os.getloadavg()[0]:.1f} at the start")


def print_cells(*cells):
    print("|", " | ".join(cells), "|", flush=True)


def main():
    names = parse_arguments()
    print(describe_machine(), end="\n\n")
    print_cells("Row", "Work", "Measured", "Baseline", "Ratio", "Target", "Reached")
    print("|---" * 7 + "|", flush=True)
    with tempfile.TemporaryDirectory(prefix="v4l2-emu-bench-") as scratch:
        with Lab(Path(scratch).resolve()) as lab:
            for name in names:
                for line in ROWS[name](lab):
                    print_cells(f"`{name}`", line.work, line.measured, line.baseline, line.ratio,
                                line.target, {True: "yes", False: "**no**", None: ""}[line.reached])


if __name__ == "__main__":
    try:
        main()
    except CommandError as error:
        sys.exit(f"dev: {error}")
    except KeyboardInterrupt:
        sys.exit(130)

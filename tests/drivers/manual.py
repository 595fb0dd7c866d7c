"""The tables of docs/drivers.md, to which the tests hold the boards."""

import re

from harness import ROOT

PATH = ROOT / "docs/drivers.md"


def rows(heading):
    """The cells of each row in a section."""
    section = PATH.read_text().partition(f"\n## {heading}\n")[2].partition("\n## ")[0]
    return [line[2:-2].split(" | ") for line in section.splitlines() if line.startswith("| ")]


def figures(heading):
    return {row[0].strip("`"): float(row[-1][:-1])
            for row in rows(heading) if row[-1].endswith("%")}


def known_differences(name):
    """The calls that are listed for this hardware."""
    return {call for names, calls, _ in rows("Known differences")
            if f"`{name}`" in names or names == "all" for call in re.findall(r"`(\w+)`", calls)}


def set_figure(name, percent):
    PATH.write_text(re.sub(rf"^(\| `{name}` \|.* )[\d.]+% \|$", rf"\g<1>{percent}% |",
                           PATH.read_text(), flags=re.MULTILINE))

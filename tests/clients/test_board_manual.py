"""The manual's pages about boards. With V4L2_EMU_UPDATE_DOCS=1, rewrites the generated ones."""

import os
import re
import subprocess

from harness import BINARY, ROOT, TIMEOUT, shipped_boards

DOCS = ROOT / "docs"
UPDATE = "V4L2_EMU_UPDATE_DOCS" in os.environ
HINT = "V4L2_EMU_UPDATE_DOCS=1 pytest tests/clients/test_board_manual.py"
SCHEMAS = ("board", "pad", "source", "optics", "video", "vendor", "isp", "control")
TYPES = {"string": "text", "bool": "true or false", "double": "number", "uint32": "whole number",
         "uint64": "whole number", "int64": "signed whole number"}
DECLARATION = re.compile(
    r"^((?: *//.*\n)*) *(?:message (\w+)|(oneof) \w+|(optional |repeated )?(\w+) (\w+) = \d+;)",
    re.M)
# What most boards need. The other fields are mainly for answering as one driver does.
USUAL = {
    "Board": ["description", "device", "entity", "link", "base", "ready"],
    "Device": ["driver", "model"],
    "Entity": ["name", "part", "pad", "control", "sensor", "capture"],
    "Link": ["from", "to", "enabled", "immutable"],
    "Pad": ["sink", "source"],
    "PadSettings": ["format", "code", "size", "crop", "compose"],
    "Sensor": ["mode"],
    "Mode": ["format", "fps"],
    "Video": ["pixel_format", "format", "plain"],
    "Control": ["name", "min", "max", "default"],
}


def check_page(name, text):
    if UPDATE:
        (DOCS / name).write_text(text)
    assert (DOCS / name).read_text() == text, f"docs/{name} is out of date; run {HINT}"


def messages():
    """Gives each message's name and comment, and a table row for each of its fields."""
    found = {}
    for schema in SCHEMAS:
        source = (ROOT / f"proto/{schema}.proto").read_text()
        for comment, message, oneof, label, kind, field in DECLARATION.findall(source):
            words = " ".join(comment.replace("//", " ").split()).replace("*", r"\*")
            assert words, f"{message or field} in {schema}.proto has no comment"
            if message:
                rows = {}
                found[message] = words, rows
            elif not oneof:
                kind = TYPES.get(kind, f"[{kind}](#{kind.lower()})")
                kind += {"repeated ": ", a list", "": ", one of a choice"}.get(label, "")
                rows[field] = f"| `{field}` | {kind} | {words} |\n"
    return found


def table(rows):
    return "\n| Field | Type | Meaning |\n|---|---|---|\n" + "".join(rows) if rows else ""


def reference():
    yield (f"# Board fields\n\n<!-- Made from proto/ by: {HINT} -->\n\n"
           "A board file holds one [Board](#board), and a part one [Entity](#entity).\n"
           "[Boards](boards.md) has a tutorial, the notation of values and the limits.\n\n"
           "Most boards need only these fields, which also come first in their sections:\n\n"
           "| In | Fields |\n|---|---|\n")
    for message, fields in USUAL.items():
        yield f"| [{message}](#{message.lower()}) | `{'`, `'.join(fields)}` |\n"
    found = messages()
    for message in USUAL | found:
        words, rows = found[message]
        usual = [rows.pop(field) for field in USUAL.get(message, [])]
        yield f"\n## {message}\n\n{words}\n{table(usual)}"
        yield "\nLess often:\n" * bool(usual and rows) + table(rows.values())


def test_the_reference_is_the_schema():
    check_page("board-fields.md", "".join(reference()))


def output(*arguments):
    return subprocess.check_output([BINARY, *arguments], text=True, timeout=TIMEOUT)


def test_the_gallery_shows_each_shipped_board():
    page = (f"# Gallery\n\n<!-- Made by: {HINT} -->\n\n"
            "The built-in boards at power-on, as `v4l2-emu graph` draws them. A red link needs\n"
            "configuring before it streams. `v4l2-emu boards NAME` prints a board's file.\n")
    for name, line in zip(shipped_boards(), output("boards").splitlines()):
        description = line.split(maxsplit=1)[1]
        page += (f"\n## {name}\n\n{description[0].upper()}{description[1:]}.\n\n"
                 f"![{name}](gallery/{name}.svg)\n")
        picture = DOCS / f"gallery/{name}.svg"
        drawn = output("graph", name, "--format", "svg")
        if UPDATE:
            picture.write_text(drawn)
        # The layout depends on Graphviz's version, and the words do not.
        words = [sorted(re.findall(">([^<]+)</text>", svg)) for svg in (picture.read_text(), drawn)]
        assert words[0] == words[1], f"{picture} is out of date; run {HINT}"
    check_page("gallery.md", page)


def test_the_tutorial_does_what_it_says(host):
    """Runs each `sh` block, and looks for the lines of a `text` block in the output before it."""
    blocks = re.findall(r"^```(sh|text)\n(.*?)^```", (DOCS / "boards.md").read_text(), re.M | re.S)
    assert {kind for kind, _ in blocks} == {"sh", "text"}
    for kind, block in blocks:
        if kind == "sh":
            script = f"exec 2>&1\n{block}"
            shown = " ".join(host.run("sh", "-c", script, check=False).stdout.split())
        else:
            for line in block.splitlines():
                assert " ".join(line.split()) in shown

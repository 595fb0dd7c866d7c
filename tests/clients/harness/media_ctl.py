"""Drives media-ctl, and reads what it prints."""

import re
from dataclasses import dataclass, field


@dataclass
class Entity:
    """`pads` maps (pad, stream) to properties, such as {"fmt": "Y8_1X8/640x480", "crop": ...}."""

    node: str | None
    pad_count: int
    routes: list[str] = field(default_factory=list)
    links: list[str] = field(default_factory=list)
    pads: dict[tuple[int, int], dict[str, str]] = field(default_factory=dict)


def parse_entity(text):
    node = re.search(r"device node name (\S+)", text)
    head, *pads = re.split(r"^\tpad\d+: ", text, flags=re.MULTILINE)
    entity = Entity(node and node[1], len(pads), re.findall(r"\d+/\d+ -> .*\]", head))
    for number, pad in enumerate(pads):
        entity.links += [f"{number} {link}" for link in re.findall(r'(?:->|<-) ".*\]', pad)]
        for stream, body in re.findall(r"\[(?:stream:(\d+) )?(fmt:[^]]*)\]", pad):
            entity.pads[number, int(stream or 0)] = dict(re.findall(r"([\w.]+):(\S+)", body))
    return entity


def topology(emu, *flags, **options):
    """The first board's entities by name, from `media-ctl -p`."""
    text = emu.run("media-ctl", "-d", emu.media, *flags, "-p", **options).stdout
    parts = re.split(r"^- entity \d+: (.*) \(\d+ pads?, .*$", text, flags=re.MULTILINE)
    return {name: parse_entity(body) for name, body in zip(parts[1::2], parts[2::2])}


def configure(emu, *settings, flags=(), **options):
    """Applies settings such as '"Scaler":0 [compose:(0,0)/64x48]' in one run of media-ctl.

    Returns what the sub-devices answered: "Y8_1X8 64x48" for a format, "(0,0)/64x48" for a
    rectangle.
    """
    text = emu.run("media-ctl", "-d", emu.media, "-v", *flags, "-V", ",".join(settings),
                   **options).stdout
    return re.findall(r"^(?:Format|Selection rectangle) set: (.*)$", text, re.MULTILINE)

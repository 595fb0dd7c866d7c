"""Steps and answers as text, and as fields that can be compared."""

import ctypes
import errno
import functools
import re
from pathlib import Path

import v4l2

from drivers import abi

HEXADECIMAL = {"flags", "capabilities", "device_caps", "std", "changes", "standards"}
POINTERS = {"controls", "edid"}
TARGETS = {0: "crop", 1: "crop_default", 2: "crop_bounds", 3: "native_size", 0x100: "compose",
           0x101: "compose_default", 0x102: "compose_bounds"}


@functools.cache
def bus_codes():
    header = Path("/usr/include/linux/media-bus-format.h").read_text()
    return {int(number, 16): name
            for name, number in re.findall(r"#define MEDIA_BUS_FMT_(\w+)\s+(0x\w+)", header)}


def flatten(value, path=""):
    """Each plain member of a struct, with its path."""
    if isinstance(value, v4l2.Rect):
        yield path, f"({value.left},{value.top})/{value.width}x{value.height}"
    elif isinstance(value, v4l2.Fract):
        yield path, f"{value.numerator}/{value.denominator}" if any(bytes(value)) else 0
    elif isinstance(value, ctypes.Structure):
        for name, _ in value._fields_:
            # A format's fields read as the request's own, unless that has one of the name too.
            inner = not path or path == "format" and name not in ("type", "flags", "reserved")
            yield from flatten(getattr(value, name), name if inner else f"{path}.{name}")
    elif isinstance(value, ctypes.Array):
        for index, element in enumerate(value):
            yield from flatten(element, f"{path}[{index}]")
    else:
        yield path, value


class Speller:
    """It learns the names of controls from a recording."""

    def __init__(self, recording):
        self.controls = {}
        for session in recording["sessions"].values():
            for step, answer in session:
                if step[0] == "ioctl" and step[3] == "QUERY_EXT_CTRL" and not answer[0]:
                    query = abi.QueryExt.from_buffer_copy(answer[1])
                    self.controls[query.id] = re.sub(r"\W+", "_", query.name.decode().lower())

    def control(self, number):
        return self.controls.get(number & 0xfffffff, hex(number & 0xfffffff)) + \
            "+next" * (number >> 30 != 0)

    def value(self, name, field, value):
        if not isinstance(value, int):
            return repr(value.decode(errors="replace")) if isinstance(value, bytes) else value
        if field == "which" and name.startswith("SUBDEV"):
            return ["TRY", "ACTIVE"][value]
        if field == "target":
            return TARGETS[value]
        if not value:
            return "0"
        if field in ("code", "mbus_code"):
            return bus_codes().get(value, hex(value))
        if field in ("pixelformat", "pixel_format"):
            text = value.to_bytes(4, "little")
            return text.decode().strip() if re.fullmatch(b"[ -~]+", text) else hex(value)
        if field == "id":
            return self.control(value)
        return hex(value) if field in HEXADECIMAL or field == "which" else str(value)

    def fields(self, name, data, payload):
        kind = abi.REQUESTS[name][1]
        if name in ("G_FMT", "S_FMT", "TRY_FMT"):
            kind = abi.format_of(data[0])
        argument = kind.from_buffer_copy(data)
        fields = {field: self.value(name, field, value) for field, value in flatten(argument)
                  if field not in POINTERS}
        if name == "QUERYMENU":
            text = bytes(argument.item).rstrip(b"\0")
            fields = {"id": fields["id"], "index": fields["index"],
                      "item": repr(text.decode()) if re.fullmatch(b"[ -~]+", text)
                      else str(int.from_bytes(text, "little"))}
        if name.endswith("_EXT_CTRLS"):
            for control in (v4l2.ExtControl * argument.count).from_buffer_copy(payload):
                fields[f"[{self.control(control.id)}]"] = str(control.value64)
        elif name.endswith("EDID"):
            fields["edid"] = payload.rstrip(b"\0").hex() or "0"
        elif payload:
            fields |= {field: str(value) for field, value in
                       flatten((abi.Plane * 3).from_buffer_copy(payload), "planes")}
        return fields

    def answer(self, step, answer):
        """The fields of an answer. The first is its "result"."""
        if step[0] == "ioctl":
            return {"result": errno.errorcode.get(answer[0], "OK"),
                    **self.fields(step[3], *answer[1:])}
        if step[0] == "link":
            return {"result": errno.errorcode.get(answer, "OK")}
        if isinstance(answer, dict):
            return {"result": "OK", **{key: str(value) for key, value in answer.items()}}
        return {"result": str(answer)}

    def question(self, step):
        if step[0] != "ioctl":
            return " ".join([step[0], *map(repr, step[1:])])
        _, entity, side, name, request, payload = step
        return f'"{entity}"{" (second file)" * side} {name} ' + \
            join(self.fields(name, request, payload))

    def line(self, step, answer):
        if answer is None:
            return self.question(step)
        fields = self.answer(step, answer)
        result = fields.pop("result")
        return f"{self.question(step)} -> {result} {join(fields) if result == 'OK' else ''}"


def join(fields):
    """Leaves out what is zero."""
    return " ".join(f"{field}={value[:80]}" for field, value in fields.items()
                    if value not in ("0", "''", "(0,0)/0x0") or field.startswith("["))

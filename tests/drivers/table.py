"""The hardware that the rig can be: for each, its drivers and what a device tree would say."""

from typing import NamedTuple

from v4l2 import TRY


class Device(NamedTuple):
    """One link of a chain. `input` and `output` are the numbers of its ports."""

    module: str  # Or several, with spaces between.
    properties: dict
    bus: dict = {}  # The properties of both ends of its output.
    input: int = 0
    output: int = 0
    within: dict = {}  # If its node lies in the next device's: each path down to it, as nodes.


class Hardware(NamedTuple):
    """A sensor alone, which is compared with the part of its name, or a whole board."""

    chain: list  # From the source of the picture to the receiver.
    node: str = ""  # The video node that the board's set-up is for, if it can stream.
    focus: tuple = ()  # The entities that the walk visits, if not all.
    board: str = ""  # A file in the checkout, where no built-in board is this hardware.

    @property
    def is_sensor(self):
        return not self.chain[-1].module

    @property
    def modules(self):
        return [module for device in self.chain for module in device.module.split()]

    def firmware(self):
        """The rig module's `node` parameters."""
        def line(path, properties):
            return " ".join([path, *(f"{key}={spell(value)}" for key, value in properties.items())])

        def spell(value):
            if isinstance(value, str):
                return value if value.startswith("&") else f"'{value}"
            return ",".join(map(str, value if isinstance(value, list) else [value]))

        lines, paths = [], []
        for number, device in enumerate(reversed(self.chain)):
            nodes = {f"{paths[0]}/{name}": properties for name, properties in device.within.items()}
            paths.insert(0, next(reversed(nodes), f"device{number}"))
            lines += [line(*node) for node in (nodes | {paths[0]: device.properties}).items()]
        for n, (source, sink) in enumerate(zip(self.chain, self.chain[1:])):
            ends = [(f"{paths[n]}/port@{source.output}", source.output),
                    (f"{paths[n + 1]}/port@{sink.input}", sink.input)]
            for (port, number), (remote, _) in ends, ends[::-1]:
                lines += [line(port, {"reg": number}), line(f"{port}/endpoint@0", {
                    **source.bus, "remote-endpoint": f"&{remote}/endpoint@0"})]
        return lines


def csi2(lanes, *megahertz):
    frequencies = {"link-frequencies": [round(f * 10**6) for f in megahertz]} if megahertz else {}
    return {"bus-type": 4, "data-lanes": [*range(1, lanes + 1)], **frequencies}


def chip(driver, megahertz, bus, registers=None, place=(10, 0x10), **properties):
    """`registers` gives the bytes, in hex, that the chip always shows from each address on."""
    fixed = [(address + offset) << 8 | byte for address, text in (registers or {}).items()
             for offset, byte in enumerate(bytes.fromhex(text))]
    return Device(driver, {
        "rig-driver": driver, "rig-i2c": [*place], "clock-frequency": round(megahertz * 10**6),
        **({"rig-registers": fixed} if fixed else {}), **properties}, bus)


def platform(module, driver, name, properties=None, **wiring):
    return Device(module, {"rig-driver": driver, "rig-device": name, **(properties or {})},
                  **wiring)


def at(device, bus, address):
    return device._replace(properties=device.properties | {"rig-i2c": [bus, address]})


SENSORS = {device.module: device for device in [
    chip("hi556", 19.2, csi2(2, 437), {0x0f16: "0556"}),
    chip("imx214", 24, csi2(4, 600)),
    chip("imx219", 24, csi2(2, 456), {0x0000: "0219"}),
    chip("imx258", 24, csi2(4, 636, 321), {0x0016: "0258"}),
    chip("imx283", 24, csi2(4, 720), {0x3000: "0b"}),
    chip("imx290", 37.125, csi2(2, 445.5, 297)),
    chip("imx296", 37.125, csi2(1), {0x3148: "004a"}),
    chip("imx319", 19.2, csi2(4, 482.4), {0x0016: "0319"}),
    chip("imx334", 24, csi2(4, 891, 445.5), {0x3044: "1e"}),
    chip("imx335", 24, csi2(4, 594)),
    chip("imx355", 19.2, csi2(4, 360), {0x0016: "0355"}),
    chip("imx412", 24, csi2(4, 600), {0x0016: "0577"}),
    chip("imx415", 24, csi2(2, 720), {0x3f12: "1405"}),
    chip("ov01a10", 19.2, csi2(1, 400), {0x300a: "560141"}),
    chip("ov08x40", 19.2, csi2(4, 400), {0x300a: "560858"}),
    chip("ov13858", 19.2, csi2(4, 540, 270), {0x300a: "00d855"}),
    chip("ov13b10", 19.2, csi2(4, 560), {0x300a: "560d42"}),
    chip("ov2740", 19.2, csi2(2, 180), {0x300a: "002740"}),
    chip("ov4689", 24, csi2(4, 504), {0x300a: "4688"}),
    chip("ov5640", 24, csi2(2), {0x300a: "5640"}),
    chip("ov5647", 25, csi2(2), {0x300a: "5647"}),
    chip("ov5670", 19.2, csi2(2, 422.4), {0x300a: "005670"}),
    chip("ov5675", 19.2, csi2(2, 450), {0x300a: "005675"}),
    chip("ov5693", 19.2, csi2(2, 419.2), {0x300a: "5690"}),
    chip("ov8856", 19.2, csi2(4, 360, 180), {0x300a: "00885a"}),
    chip("ov8858", 24, csi2(4), {0x300a: "008858", 0x302a: "b2"}),
    chip("ov8865", 19.2, csi2(4, 360), {0x300a: "008865"}),
    chip("ov9282", 24, csi2(2, 400), {0x300a: "9281"}),
]}

# The SUBDEV_S_FMT requests that crash a driver, and which the walk therefore leaves out.
FATAL = {
    # It finds no mode for a code other than a 10-bit or 12-bit raw one, and reads through NULL.
    "imx283": lambda request: request.format.code not in (0x3007, 0x3008, 0x300a,
                                                          *range(0x300e, 0x3013)),
    # Its TRY crop starts empty, and it divides by that.
    "ov5693": lambda request: request.which == TRY,
}

UNICAM = platform("bcm2835-unicam", "unicam", "fe801000.csi", {"brcm,num-data-lanes": 2})
# Its status shows a source that sends 1280x720p60, in frames of 1650x750, and no audio.
TC358743 = chip("tc358743", 27, csi2(2, 486), place=(10, 0x0f), registers={
    0x0000: "0000", 0x8520: "9f", 0x8582: "0005", 0x8588: "d0027206dc05", 0x85a1: "a700",
    0x8621: "01"})
# Its status shows a lock on NTSC.
ADV7180 = chip("adv7180", 28.63636, {"bus-type": 6, "bus-width": 8}, {0x10: "01"}, (0, 0x20),
               **{"rig-address-bytes": 1})

# Both chips answer from one memory, which shows a link that is locked, and the synchronous mode.
FPD_LINK = [
    Device("ds90ub953", {}, output=1, within={
        "links": {}, "links/link@0": {"reg": 0, "i2c-alias": 0x44, "ti,rx-mode": 3},
        "links/link@0/serializer": {}}),
    chip("ds90ub960-q1", 25, csi2(4, 800), {0x01: "00", 0x03: "08", 0x4d: "0304"}, (4, 0x3d),
         **{"rig-address-bytes": 1})._replace(module="ds90ub960", output=4)]
TI_RECEIVER = [
    platform("cdns-csi2rx", "cdns-csi2rx", "30101000.csi-bridge", output=1,
             within={"csi-bridge": {}}),
    platform("j721e-csi2rx", "j721e-csi2rx", "30102000.ticsi2rx")]

BOARDS = {
    "rpi-imx219": Hardware([SENSORS["imx219"], UNICAM], "unicam-image"),
    "hdmi-tc358743": Hardware([TC358743, UNICAM], "unicam-image"),
    "analog-adv7180": Hardware([ADV7180, platform("rcar-vin", "rcar-vin", "e6ef4000.video", {
        "compatible": "renesas,vin-r8a77995", "renesas,id": 4})], "VIN4 output"),
    "ipu6-ov2740": Hardware([
        at(SENSORS["ov2740"], 14, 0x36),
        platform("intel-ipu6-isys ipu6_pci", "intel-ipu6", "0000:00:05.0", input=1)],
        "Intel IPU6 ISYS Capture 8",
        ("ov2740 14-0036", "Intel IPU6 CSI2 1", "Intel IPU6 ISYS Capture 8",
         "Intel IPU6 ISYS Capture 9", "Intel IPU6 ISYS Capture 0")),
    "fpdlink-ub960": Hardware([at(SENSORS["ov5640"], 5, 0x3c), *FPD_LINK, *TI_RECEIVER],
                              focus=("ds90ub953 4-0044", "ds90ub960 4-003d"),
                              board="tests/boards/fpdlink-stock.textproto"),
    "j721e-ov5640": Hardware([at(SENSORS["ov5640"], 4, 0x3c), *TI_RECEIVER], "j721e-csi2rx",
                             board="tests/boards/j721e-ov5640.textproto"),
    "rk3399-imx219": Hardware([
        at(SENSORS["imx219"], 1, 0x10),
        platform("rockchip-isp1", "rkisp1", "ff910000.isp0",
                 {"compatible": "rockchip,rk3399-cif-isp"})], "rkisp1_mainpath"),
    "imx8mp-imx219": Hardware([
        at(SENSORS["imx219"], 1, 0x10),
        platform("imx-mipi-csis", "imx-mipi-csis", "32e40000.csi",
                 {"compatible": "fsl,imx8mm-mipi-csi2"}, bus={"bus-type": 5}, output=1),
        platform("rockchip-isp1", "rkisp1", "32e10000.isp", {"compatible": "fsl,imx8mp-isp"},
                 input=1)], "rkisp1_mainpath"),
}

HARDWARE = BOARDS | {name: Hardware([sensor, platform("", "rig", "rig")])
                     for name, sensor in SENSORS.items()}

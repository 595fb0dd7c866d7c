"""The specification's routing example, set by media-ctl."""

from harness.media_ctl import configure, topology

A, B = "UYVY8_1X16/1280x720", "SGRBG8_1X8/1920x1080"
DEFAULT = "UYVY8_1X16/640x480"


def route(emu, routes, *flags):
    emu.run("media-ctl", "-d", emu.media, *flags, "-R", routes)


def formats(entity):
    return {stream: properties["fmt"] for stream, properties in entity.pads.items()}


def configured_example(emulate):
    emu = emulate("multiplexed")
    assert not any(entity.routes for entity in topology(emu).values())
    route(emu, '"Bridge" [0/0->2/0[1], 1/0->2/1[1]]')
    route(emu, '"Receiver" [0/0->1/0[1], 0/1->2/0[1]]')
    # media-ctl copies a source's format to the sink across the link.
    configure(emu, f'"Sensor A":0 [fmt:{A}]', f'"Sensor B":0 [fmt:{B}]',
              f'"Receiver":0/0 [fmt:{A}]', f'"Receiver":0/1 [fmt:{B}]')
    return emu


def test_two_streams_keep_their_own_formats_along_their_routes(emulate):
    entities = topology(configured_example(emulate))
    assert entities["Bridge"].routes == ["0/0 -> 2/0 [ACTIVE]", "1/0 -> 2/1 [ACTIVE]"]
    assert entities["Receiver"].routes == ["0/0 -> 1/0 [ACTIVE]", "0/1 -> 2/0 [ACTIVE]"]
    assert formats(entities["Bridge"]) == {(0, 0): A, (1, 0): B, (2, 0): A, (2, 1): B}
    assert formats(entities["Receiver"]) == {(0, 0): A, (0, 1): B, (1, 0): A, (2, 0): B}


def test_setting_routes_resets_that_entitys_formats_but_trying_them_does_not(emulate):
    emu = configured_example(emulate)
    swapped = '"Receiver" [0/0->2/0[1], 0/1->1/0[1]]'
    before = topology(emu)
    route(emu, swapped, "-W", "try")
    assert topology(emu) == before

    route(emu, swapped)
    after = topology(emu)
    assert after["Receiver"].routes == ["0/0 -> 2/0 [ACTIVE]", "0/1 -> 1/0 [ACTIVE]"]
    assert set(formats(after["Receiver"]).values()) == {DEFAULT}
    assert after["Bridge"] == before["Bridge"]


def test_a_source_stream_takes_only_one_route(emulate):
    emu = configured_example(emulate)
    before = topology(emu)
    refused = emu.run("media-ctl", "-d", emu.media, "-R", '"Bridge" [0/0->2/0[1], 1/0->2/0[1]]',
                      check=False)
    assert "Unable to setup routes" in refused.stdout
    assert topology(emu) == before

"""The specification's three figures of image processing in sub-devices."""

from harness.media_ctl import configure, topology


def fmt(size):
    return f"RGB888_1X24/{size}"


def stages(emu, entity):
    """The format and rectangles of each pad."""
    wanted = ("fmt", "crop", "compose")
    return [{name: value for name, value in pad.items() if name.startswith(wanted)}
            for pad in topology(emu)[entity].pads.values()]


def source(bounds, crop):
    """A source pad that crops: its format has the crop's size."""
    return {"fmt": fmt(crop.split("/")[1]), "crop.bounds": f"(0,0)/{bounds}", "crop": crop}


def test_a_sink_crop_gives_the_source_its_size(emulate):
    emu = emulate("selections")
    configure(emu, f'"Cropper":0 [fmt:{fmt("800x600")} crop:(100,50)/320x240]')
    assert stages(emu, "Cropper") == [
        {"fmt": fmt("800x600"), "crop.bounds": "(0,0)/800x600", "crop": "(100,50)/320x240"},
        {"fmt": fmt("320x240")}]


def test_a_crop_stays_inside_the_sink_format(emulate):
    emu = emulate("selections")
    assert configure(emu, '"Cropper":0 [crop:(0,0)/4000x4000]') == ["(0,0)/640x480"]


def test_two_sources_crop_from_the_scaled_picture(emulate):
    emu = emulate("selections")
    # With scaling but no composing, the position is not used and reads as zero.
    configure(emu, '"Splitter":0 [crop:(40,30)/400x300 compose:(8,8)/800x600]')
    assert stages(emu, "Splitter")[1:] == [source("800x600", "(0,0)/800x600")] * 2

    configure(emu, '"Splitter":1 [crop:(0,0)/320x200]', '"Splitter":2 [crop:(500,400)/300x200]')
    sink, *sources = stages(emu, "Splitter")
    assert (sink["crop"], sink["compose"]) == ("(40,30)/400x300", "(0,0)/800x600")
    assert sources == [source("800x600", "(0,0)/320x200"), source("800x600", "(500,400)/300x200")]


def test_keep_config_stops_a_crop_from_reaching_later_stages(emulate):
    emu = emulate("selections")
    emu.run("v4l2-ctl", "-d", emu.node("Splitter"), "--set-subdev-selection",
            "pad=0,target=crop,flags=keep-config,left=10,top=20,width=320,height=240")
    sink, *sources = stages(emu, "Splitter")
    assert (sink["crop"], sink["compose"]) == ("(10,20)/320x240", "(0,0)/640x480")
    assert sources == [source("640x480", "(0,0)/640x480")] * 2


def test_two_sinks_compose_onto_a_canvas_that_two_sources_crop(emulate):
    emu = emulate("selections")
    configure(emu,
              '"Composer":0 [crop:(0,0)/320x240 compose:(100,100)/640x480]',
              '"Composer":1 [crop:(40,40)/600x400 compose:(1000,500)/300x200]',
              '"Composer":2 [crop:(0,0)/1280x720]',
              '"Composer":3 [crop:(900,400)/800x600]')
    sink = {"fmt": fmt("640x480"), "crop.bounds": "(0,0)/640x480",
            "compose.bounds": "(0,0)/1920x1080"}
    assert stages(emu, "Composer") == [
        sink | {"crop": "(0,0)/320x240", "compose": "(100,100)/640x480"},
        sink | {"crop": "(40,40)/600x400", "compose": "(1000,500)/300x200"},
        source("1920x1080", "(0,0)/1280x720"),
        source("1920x1080", "(900,400)/800x600")]

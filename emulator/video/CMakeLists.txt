emu_library(video USES emu_host emu_media emu_pixels emu_subdev)

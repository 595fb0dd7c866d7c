emu_library(pipeline USES emu_buffers emu_media emu_subdev)

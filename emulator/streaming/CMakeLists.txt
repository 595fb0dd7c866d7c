emu_library(streaming USES emu_buffers emu_host emu_isp emu_pipeline emu_pixels)

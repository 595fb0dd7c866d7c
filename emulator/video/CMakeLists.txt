emu_library(video USES emu_buffers emu_controls emu_events emu_pipeline emu_streaming)

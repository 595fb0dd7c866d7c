emu_library(subdev USES emu_abi emu_board emu_controls emu_events emu_host emu_pixels)

emu_library(buffers USES emu_abi emu_board emu_host emu_pixels)

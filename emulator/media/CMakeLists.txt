emu_library(media USES emu_abi emu_board emu_host)

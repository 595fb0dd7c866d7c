emu_library(import USES emu_board)

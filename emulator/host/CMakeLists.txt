emu_library(host)

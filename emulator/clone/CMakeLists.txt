emu_library(clone USES emu_import)

emu_library(graph USES emu_ioctl)

emu_library(test_rig USES emu_ioctl emu_test_support)

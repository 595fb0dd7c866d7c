emu_library(ctl USES emu_ioctl emu_proto PRIVATE emu_graph emu_pixels emu_text)

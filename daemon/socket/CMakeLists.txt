emu_library(socket USES emu_ioctl emu_loop emu_wire absl::statusor PRIVATE absl::strings)

emu_library(geometry PRIVATE absl::strings absl::str_format)

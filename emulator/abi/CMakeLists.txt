emu_library(abi USES emu_geometry absl::strings absl::str_format)

emu_library(isp USES emu_abi emu_geometry emu_pixels absl::statusor PRIVATE absl::strings)

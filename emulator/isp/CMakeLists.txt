emu_library(isp
  USES emu_abi emu_geometry emu_pixels absl::statusor
  PRIVATE absl::str_format
  SEPARATE kernels.cc)
target_include_directories(emu_isp SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
add_subdirectory(layouts)

find_package(CLI11 REQUIRED)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

emu_library(cli
  USES emu_ctl emu_ioctl emu_loop absl::statusor
  PRIVATE emu_board emu_ctl_client emu_ctl_server absl::strings CLI11::CLI11 PkgConfig::systemd
  SEPARATE parser.cc ctl_parser.cc ctl_status.cc)
foreach(folder daemon/cuse daemon/socket daemon/wire emulator/graph emulator/import emulator/clone)
  cmake_path(GET folder FILENAME name)
  if(EXISTS ${PROJECT_SOURCE_DIR}/${folder}/CMakeLists.txt)
    target_link_libraries(emu_cli PRIVATE emu_${name})
  endif()
endforeach()

# Optimising CLI11 doubles its compile time, to save microseconds.
set_source_files_properties(parser.cc PROPERTIES
  COMPILE_DEFINITIONS V4L2_EMU_VERSION="${PROJECT_VERSION}"
  COMPILE_OPTIONS -O0)
set_source_files_properties(ctl_parser.cc ctl_status.cc PROPERTIES COMPILE_OPTIONS -O0)

find_package(CLI11 REQUIRED)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

emu_library(cli
  USES emu_board emu_ctl emu_ioctl emu_loop absl::statusor
  PRIVATE emu_clone emu_ctl_client emu_ctl_server emu_cuse emu_graph emu_import emu_pixels
          emu_socket emu_wire absl::strings CLI11::CLI11 PkgConfig::systemd
  SEPARATE parser.cc ctl_parser.cc ctl_status.cc)

# -O2 doubles CLI11's compile time. With -O0, the linker would give the whole program these files'
# slow copies of std::string's functions.
set_source_files_properties(parser.cc PROPERTIES
  COMPILE_DEFINITIONS V4L2_EMU_VERSION="${PROJECT_VERSION}"
  COMPILE_OPTIONS -O1)
set_source_files_properties(ctl_parser.cc ctl_status.cc PROPERTIES COMPILE_OPTIONS -O1)

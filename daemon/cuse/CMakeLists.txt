pkg_check_modules(fuse REQUIRED IMPORTED_TARGET fuse3>=3.14)

emu_library(cuse USES emu_ioctl emu_loop PRIVATE absl::strings PkgConfig::fuse)
target_compile_definitions(emu_cuse PRIVATE FUSE_USE_VERSION=35)

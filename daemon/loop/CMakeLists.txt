pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

emu_library(loop USES emu_host absl::statusor PRIVATE PkgConfig::systemd Threads::Threads)

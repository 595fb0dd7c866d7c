pkg_check_modules(systemd REQUIRED IMPORTED_TARGET GLOBAL libsystemd)

emu_library(loop USES emu_host absl::statusor PRIVATE PkgConfig::systemd Threads::Threads)

# Headers only, since the preload library is built with other options than the daemon.
add_library(emu_wire INTERFACE)
emu_export_headers(emu_wire INTERFACE)

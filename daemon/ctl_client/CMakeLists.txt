emu_library(ctl_client USES emu_host emu_proto)

emu_library(ctl_server USES emu_ctl emu_loop PRIVATE emu_ctl_client)

emu_library(events USES emu_abi emu_host)

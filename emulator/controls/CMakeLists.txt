emu_library(controls USES emu_abi emu_events emu_host)

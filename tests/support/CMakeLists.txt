emu_library(test_support USES emu_host)

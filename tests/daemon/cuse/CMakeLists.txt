emu_test(cuse emu_cuse)

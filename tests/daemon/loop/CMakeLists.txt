emu_test(loop emu_loop)

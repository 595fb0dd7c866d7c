emu_test(media emu_test_rig)

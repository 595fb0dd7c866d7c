emu_test(video emu_test_rig)

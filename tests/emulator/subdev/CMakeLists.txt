emu_test(subdev emu_test_rig)

emu_test(scenario emu_ctl emu_test_rig)

emu_test(isp emu_isp)

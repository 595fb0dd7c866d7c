emu_test(pixels emu_pixels emu_host)

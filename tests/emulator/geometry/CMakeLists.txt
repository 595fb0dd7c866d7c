emu_test(geometry emu_geometry rapidcheck)

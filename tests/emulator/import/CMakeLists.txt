emu_test(import emu_import)

emu_test(abi emu_abi)

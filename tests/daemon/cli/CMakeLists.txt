emu_test(cli emu_cli)

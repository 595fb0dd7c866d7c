emu_test(board emu_board emu_proto)

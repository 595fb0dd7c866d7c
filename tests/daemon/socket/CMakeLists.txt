emu_test(socket emu_socket)

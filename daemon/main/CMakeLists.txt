add_executable(v4l2-emu main.cc)
target_link_libraries(v4l2-emu PRIVATE emu_cli emu_warnings)
target_link_options(v4l2-emu PRIVATE LINKER:--as-needed)
add_dependencies(v4l2-emu v4l2-emu-preload signal-witness)

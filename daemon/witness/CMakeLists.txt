add_executable(signal-witness main.cc)
target_link_libraries(signal-witness PRIVATE emu_warnings)
target_link_options(signal-witness PRIVATE LINKER:--as-needed)
set_target_properties(signal-witness PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/v4l2-emu)

# A client for tests/clients, which does what Python cannot.
add_executable(leave_call leave_call.cc)
target_link_libraries(leave_call PRIVATE emu_warnings Threads::Threads)
set_target_properties(leave_call PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

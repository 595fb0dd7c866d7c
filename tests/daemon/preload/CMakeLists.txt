# Clients for tests/clients, which do what Python cannot.
add_custom_target(preload_clients)
foreach(client bystander leave_call stress)
  add_executable(${client} ${client}.cc)
  emu_export_headers(${client} PRIVATE)
  target_link_libraries(${client} PRIVATE emu_warnings Threads::Threads)
  set_target_properties(${client} PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  add_dependencies(preload_clients ${client})
endforeach()

# A sanitizer makes system calls of its own.
target_compile_options(bystander PRIVATE -fno-sanitize=all)
target_link_options(bystander PRIVATE -fno-sanitize=all)
if(TARGET v4l2-emu-preload-sanitized)
  add_dependencies(stress v4l2-emu-preload-sanitized)
endif()

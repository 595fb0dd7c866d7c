find_package(ZLIB REQUIRED)
# With these apart, the targets that only read link no device, and have fewer counters to scan.
emu_library(fuzz
  USES emu_ctl emu_import emu_ioctl emu_isp emu_socket emu_test_support ZLIB::ZLIB
  SEPARATE parameters.cc texts.cc)

# Every build compiles the targets, so that they cannot rot. Only clang can link them.
set(text_targets board board_run import import_run scenario wire)
set(binary_targets ioctl ip3p rk1e rk1p scene)
foreach(name ${text_targets} ${binary_targets} text_mutator)
  add_library(fuzz_${name}_object OBJECT targets/${name}.cc)
  target_link_libraries(fuzz_${name}_object PRIVATE emu_fuzz emu_warnings)
endforeach()

if(V4L2_EMU_FUZZ)
  foreach(name ${text_targets} ${binary_targets})
    add_executable(fuzz_${name} $<TARGET_OBJECTS:fuzz_${name}_object>)
    target_link_libraries(fuzz_${name} PRIVATE emu_fuzz)
    target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
    set_target_properties(fuzz_${name} PROPERTIES
      RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
    if(name IN_LIST text_targets)
      target_link_libraries(fuzz_${name} PRIVATE fuzz_text_mutator_object)
    endif()
  endforeach()
endif()

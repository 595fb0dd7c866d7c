# These tests need running boards, so tests/clients/test_example_project.py starts them.
add_executable(fixture_client fixture_client.cc)
target_link_libraries(fixture_client PRIVATE emu_host emu_testing emu_warnings GTest::gtest_main)
set_target_properties(fixture_client PROPERTIES
  RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

emu_add_subfolders(.)
emu_add_subfolders(emulator)
emu_add_subfolders(daemon)

# The example is a project of its own, which a client test builds. This lets the linter see it.
add_library(example OBJECT EXCLUDE_FROM_ALL ${PROJECT_SOURCE_DIR}/examples/camera-test/camera_test.cc)
target_link_libraries(example PRIVATE emu_testing emu_warnings)

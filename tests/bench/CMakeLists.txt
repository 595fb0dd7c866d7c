# The programs that ./dev bench runs. They are no tests: nothing here fails for being slow.
find_package(benchmark REQUIRED)
pkg_check_modules(fuse REQUIRED IMPORTED_TARGET fuse3)

set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)

add_executable(bench_client client.cc)
target_link_libraries(bench_client PRIVATE emu_host emu_warnings benchmark::benchmark)

add_executable(bench_isp_client isp_client.cc)
target_link_libraries(bench_isp_client PRIVATE emu_host emu_warnings)

add_executable(empty_cuse empty_cuse.cc)
target_link_libraries(empty_cuse PRIVATE emu_warnings PkgConfig::fuse)
target_compile_definitions(empty_cuse PRIVATE FUSE_USE_VERSION=35)

add_executable(bench_sensor sensor.cc)
target_link_libraries(bench_sensor PRIVATE emu_pixels emu_warnings benchmark::benchmark)

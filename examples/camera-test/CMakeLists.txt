# A project of its own, which finds an installed v4l2-emu:
#   cmake -B build && cmake --build build && ctest --test-dir build -j
cmake_minimum_required(VERSION 3.25)
project(camera-test LANGUAGES CXX)

find_package(v4l2-emu REQUIRED)
enable_testing()

add_executable(camera_test camera_test.cc)
target_link_libraries(camera_test PRIVATE v4l2-emu::testing GTest::gtest_main)
v4l2_emu_discover_tests(camera_test STRICT BOARDS webcam OPTIONS --unpaced)

# With --strict the board starts at power-on, so a script that forgets a step fails as on a real Pi.
add_test(NAME capture COMMAND "${V4L2_EMU_EXECUTABLE}" run --strict -b rpi-imx219 --unpaced --
                              sh "${CMAKE_CURRENT_SOURCE_DIR}/capture.sh")

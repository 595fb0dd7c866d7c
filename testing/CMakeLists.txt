# The library behind v4l2-emu/testing.h. It holds the client's side of the control protocol itself,
# so that it is installed as one archive.
find_package(GTest REQUIRED)
include(CMakePackageConfigHelpers)

add_library(emu_testing STATIC board.cc $<TARGET_OBJECTS:emu_ctl_client> $<TARGET_OBJECTS:emu_proto>)
target_include_directories(emu_testing
  PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
         $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_compile_features(emu_testing INTERFACE cxx_std_17)
target_link_libraries(emu_testing
  PUBLIC GTest::gtest
  PRIVATE protobuf::libprotobuf
          $<BUILD_INTERFACE:emu_warnings> $<BUILD_INTERFACE:emu_ctl_client> $<BUILD_INTERFACE:emu_wire>)
set_target_properties(emu_testing PROPERTIES OUTPUT_NAME v4l2-emu-testing EXPORT_NAME testing)

set(package ${CMAKE_INSTALL_LIBDIR}/cmake/v4l2-emu)
configure_package_config_file(v4l2-emu-config.cmake.in v4l2-emu-config.cmake
  INSTALL_DESTINATION ${package} PATH_VARS CMAKE_INSTALL_BINDIR)
write_basic_package_version_file(v4l2-emu-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(TARGETS emu_testing EXPORT v4l2-emu-targets)
install(EXPORT v4l2-emu-targets NAMESPACE v4l2-emu:: DESTINATION ${package})
install(DIRECTORY include/ TYPE INCLUDE)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/v4l2-emu-config.cmake
              ${CMAKE_CURRENT_BINARY_DIR}/v4l2-emu-config-version.cmake
        DESTINATION ${package})

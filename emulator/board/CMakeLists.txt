emu_library(board
  USES emu_abi emu_controls emu_geometry emu_pixels emu_text absl::statusor
  PRIVATE emu_host emu_isp emu_proto)

set(configs ${PROJECT_SOURCE_DIR}/configs)
set(built_in ${CMAKE_CURRENT_BINARY_DIR}/built_in.cc)
file(GLOB files CONFIGURE_DEPENDS ${configs}/*.textproto ${configs}/*/*.textproto)
# The list is a dependency too, so that removing a file takes it out of the program.
file(CONFIGURE OUTPUT built_in.list CONTENT "${files}")
add_custom_command(
  OUTPUT ${built_in}
  COMMAND ${CMAKE_COMMAND} -DCONFIGS=${configs} -DOUTPUT=${built_in}
          -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS embed.cmake ${CMAKE_CURRENT_BINARY_DIR}/built_in.list ${files})
target_sources(emu_board PRIVATE ${built_in})

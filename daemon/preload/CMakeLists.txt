# The library that is loaded into clients. It needs libc alone.

# A sanitizer's run-time library would have to be in every client.
string(REGEX REPLACE "-f(no-)?sanitize[^ ]*" "" CMAKE_CXX_FLAGS "${CMAKE_CXX_FLAGS}")
string(REGEX REPLACE "-f(no-)?sanitize[^ ]*" "" CMAKE_MODULE_LINKER_FLAGS
       "${CMAKE_MODULE_LINKER_FLAGS}")

file(GLOB sources CONFIGURE_DEPENDS *.cc)
add_library(v4l2-emu-preload MODULE ${sources})
emu_export_headers(v4l2-emu-preload PRIVATE)
target_link_libraries(v4l2-emu-preload PRIVATE emu_wire emu_warnings)
target_compile_options(v4l2-emu-preload PRIVATE
  -fno-exceptions -fno-rtti -fno-threadsafe-statics -fno-sanitize=all
  # Thread cancellation unwinds through these functions.
  -fasynchronous-unwind-tables
  # These would turn the functions that it defines into others, or need libstdc++.
  -U_FORTIFY_SOURCE -U_GLIBCXX_ASSERTIONS)
target_link_options(v4l2-emu-preload PRIVATE
  -nodefaultlibs -fno-sanitize=all LINKER:-z,defs
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)
target_link_libraries(v4l2-emu-preload PRIVATE c gcc)
set_target_properties(v4l2-emu-preload PROPERTIES
  CXX_VISIBILITY_PRESET hidden
  VISIBILITY_INLINES_HIDDEN ON
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/lib/v4l2-emu)

# The library that is loaded into clients. It needs libc alone.

# A sanitizer's run-time library would have to be in every client.
string(REGEX MATCH "-fsanitize" sanitized "${CMAKE_CXX_FLAGS}")
string(REGEX REPLACE "-f(no-)?sanitize[^ ]*" "" CMAKE_CXX_FLAGS "${CMAKE_CXX_FLAGS}")
string(REGEX REPLACE "-f(no-)?sanitize[^ ]*" "" CMAKE_MODULE_LINKER_FLAGS
       "${CMAKE_MODULE_LINKER_FLAGS}")

set(folder ${PROJECT_BINARY_DIR}/lib/v4l2-emu)
set(compile_options
  -fno-exceptions -fno-rtti -fno-threadsafe-statics -fvisibility=hidden -fvisibility-inlines-hidden
  # Thread cancellation unwinds through these functions.
  -fasynchronous-unwind-tables
  # These would turn the functions that it defines into others, or need libstdc++.
  -U_FORTIFY_SOURCE -U_GLIBCXX_ASSERTIONS)
set(link_options
  -nodefaultlibs -Wl,-z,defs -Wl,--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

emu_find_sources()
add_library(v4l2-emu-preload MODULE ${sources})
emu_export_headers(v4l2-emu-preload PRIVATE)
target_link_libraries(v4l2-emu-preload PRIVATE emu_wire emu_warnings c gcc)
target_compile_options(v4l2-emu-preload PRIVATE ${compile_options} -fno-sanitize=all)
target_link_options(v4l2-emu-preload PRIVATE ${link_options} -fno-sanitize=all)
set_target_properties(v4l2-emu-preload PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${folder})

# The same for arm64 programs under qemu. A CMake project has one compiler, so this is one command.
find_program(V4L2_EMU_ARM64_CXX aarch64-linux-gnu-g++ DOC "Builds the arm64 preload library")
if(V4L2_EMU_ARM64_CXX AND NOT sanitized AND NOT CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
  set(library ${folder}/aarch64/libv4l2-emu-preload.so)
  file(GLOB inputs CONFIGURE_DEPENDS *.cc *.h exports.map ../wire/*.h)
  file(MAKE_DIRECTORY ${folder}/aarch64)
  add_custom_command(OUTPUT ${library} DEPENDS ${inputs}
    COMMAND ${V4L2_EMU_ARM64_CXX} -std=gnu++20 -O1 -fPIC -shared -s -DV4L2_EMU_UNDER_QEMU
            -I${PROJECT_SOURCE_DIR} ${compile_options} ${link_options} ${sources} -lc -lgcc
            -o ${library}
    WORKING_DIRECTORY ${CMAKE_CURRENT_SOURCE_DIR} VERBATIM)
  add_custom_target(v4l2-emu-preload-arm64 DEPENDS ${library})
  add_dependencies(v4l2-emu-preload v4l2-emu-preload-arm64)
  set_target_properties(v4l2-emu-preload-arm64 PROPERTIES LIBRARY ${library})
endif()

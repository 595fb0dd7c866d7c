# The library that is loaded into clients. It needs libc alone.

# A sanitizer's run-time library would have to be in every client. See the end.
string(REGEX MATCHALL "-f(no-)?sanitize[^ ]*" sanitizers "${CMAKE_CXX_FLAGS}")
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
function(emu_preload_library target folder)
  add_library(${target} MODULE ${sources})
  emu_export_headers(${target} PRIVATE)
  target_link_libraries(${target} PRIVATE emu_wire emu_warnings c gcc)
  target_compile_options(${target} PRIVATE ${compile_options})
  target_link_options(${target} PRIVATE ${link_options})
  set_target_properties(${target} PROPERTIES
    OUTPUT_NAME v4l2-emu-preload LIBRARY_OUTPUT_DIRECTORY ${folder})
endfunction()
emu_preload_library(v4l2-emu-preload ${folder})

# The same for arm64 programs under qemu. A CMake project has one compiler, so this is one command.
find_program(V4L2_EMU_ARM64_CXX aarch64-linux-gnu-g++ DOC "Builds the arm64 preload library")
if(V4L2_EMU_ARM64_CXX AND NOT sanitizers AND NOT CMAKE_SYSTEM_PROCESSOR STREQUAL aarch64)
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

if(sanitizers AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  # For tests' clients that have the run-time library themselves.
  emu_preload_library(v4l2-emu-preload-sanitized ${PROJECT_BINARY_DIR}/tests/lib)
  target_compile_options(v4l2-emu-preload-sanitized PRIVATE ${sanitizers} -fno-sanitize=function,vptr)
  target_link_options(v4l2-emu-preload-sanitized PRIVATE LINKER:-z,undefs)
endif()
# UBSan needs no such library if it may just trap, so every client can have that.
if(sanitizers MATCHES undefined AND CMAKE_CXX_COMPILER_ID STREQUAL Clang)
  target_compile_options(v4l2-emu-preload PRIVATE
    -fsanitize=undefined -fsanitize-trap=undefined -fno-sanitize=function,vptr)
endif()

# One target for each folder, which sees only the headers of the folders that it says it uses.

add_library(emu_warnings INTERFACE)
target_compile_options(emu_warnings INTERFACE
  -Wall -Wextra -Wconversion -Werror
  # Designated initialisers leave fields at their defaults on purpose.
  -Wno-missing-field-initializers)

# Adds every subfolder of `folder` that has a CMakeLists.txt.
function(emu_add_subfolders folder)
  file(GLOB lists CONFIGURE_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/${folder}/*/CMakeLists.txt)
  foreach(list IN LISTS lists)
    cmake_path(GET list PARENT_PATH subfolder)
    add_subdirectory(${subfolder})
  endforeach()
endfunction()

# Lets `target` and its users include this folder's headers by their path from the repository's
# root. The include directory holds a link to this folder alone, so an include that runs the wrong
# way does not compile.
function(emu_export_headers target scope)
  cmake_path(RELATIVE_PATH CMAKE_CURRENT_SOURCE_DIR BASE_DIRECTORY ${PROJECT_SOURCE_DIR}
             OUTPUT_VARIABLE folder)
  set(root ${PROJECT_BINARY_DIR}/include/${target})
  cmake_path(GET folder PARENT_PATH parent)
  file(MAKE_DIRECTORY ${root}/${parent})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${folder} SYMBOLIC)
  target_include_directories(${target} ${scope} ${root})
endfunction()

# Sets `sources` to this folder's. Parsing the same headers again for each file takes four times as
# long as all the rest, so they are compiled as one, apart from the files that are named here. Names
# in their anonymous namespaces must therefore differ. CMake's own unity files hold absolute paths,
# which would keep checkouts from sharing ccache's results.
option(V4L2_EMU_UNITY "Compile each folder as one translation unit" ON)
function(emu_find_sources)
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} *.cc)
  if(V4L2_EMU_UNITY)
    list(REMOVE_ITEM sources ${ARGN} "")
    cmake_path(RELATIVE_PATH CMAKE_CURRENT_SOURCE_DIR BASE_DIRECTORY ${PROJECT_SOURCE_DIR}
               OUTPUT_VARIABLE folder)
    cmake_path(NORMAL_PATH folder)
    list(TRANSFORM sources REPLACE ".+"
         "#include \"${folder}/\\0\"  // NOLINT(bugprone-suspicious-include)\n")
    string(JOIN "" text ${sources})
    file(CONFIGURE OUTPUT unity.cc CONTENT "${text}")
    set(sources ${CMAKE_CURRENT_BINARY_DIR}/unity.cc ${ARGN})
    set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/unity.cc PROPERTIES
      COMPILE_OPTIONS $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)
  endif()
  set(sources ${sources} PARENT_SCOPE)
endfunction()

# emu_library(NAME [USES target...] [PRIVATE target...] [SEPARATE file...]): this folder's sources
# as emu_NAME.
function(emu_library name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "" "USES;PRIVATE;SEPARATE")
  emu_find_sources(${arg_SEPARATE})
  add_library(emu_${name} STATIC ${sources})
  emu_export_headers(emu_${name} PUBLIC)
  target_link_libraries(emu_${name} PUBLIC ${arg_USES} PRIVATE emu_warnings ${arg_PRIVATE})
endfunction()

# emu_test(NAME target...): this folder's sources as the GoogleTest program NAME_test.
function(emu_test name)
  emu_find_sources()
  add_executable(${name}_test ${sources})
  emu_export_headers(${name}_test PRIVATE)
  target_link_libraries(${name}_test PRIVATE emu_warnings GTest::gmock GTest::gtest_main ${ARGN})
  # Optimising test bodies triples their compile time and gains nothing.
  target_compile_options(${name}_test PRIVATE -O0)
  set_target_properties(${name}_test PROPERTIES
    RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/tests/bin)
  add_test(NAME ${name} COMMAND ${name}_test --gtest_brief=1
           WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
  set_tests_properties(${name} PROPERTIES TIMEOUT 600)
endfunction()

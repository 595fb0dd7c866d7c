file(GLOB schemas CONFIGURE_DEPENDS *.proto)
set(generated ${PROJECT_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${generated})
foreach(schema IN LISTS schemas)
  cmake_path(GET schema STEM stem)
  add_custom_command(
    OUTPUT ${generated}/proto/${stem}.pb.cc ${generated}/proto/${stem}.pb.h
    COMMAND protobuf::protoc -I ${PROJECT_SOURCE_DIR} --cpp_out=${generated} ${schema}
    DEPENDS ${schemas})
  list(APPEND sources ${generated}/proto/${stem}.pb.cc)
endforeach()

add_library(emu_proto STATIC ${sources})
target_include_directories(emu_proto SYSTEM PUBLIC ${generated})
target_link_libraries(emu_proto PUBLIC protobuf::libprotobuf)

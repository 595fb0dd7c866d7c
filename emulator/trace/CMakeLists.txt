find_package(nlohmann_json REQUIRED)
emu_library(trace USES emu_abi emu_host absl::statusor nlohmann_json::nlohmann_json)
# -O2 triples the JSON library's compile time, for a path that is off by default. With -O0, the
# linker would give the whole program this folder's slow copies of std::string's functions.
target_compile_options(emu_trace PRIVATE -O1)

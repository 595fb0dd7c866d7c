find_package(nlohmann_json REQUIRED)
emu_library(trace USES emu_abi emu_host nlohmann_json::nlohmann_json)
# Optimising the JSON library triples its compile time, for a path that is off by default.
target_compile_options(emu_trace PRIVATE -O0)

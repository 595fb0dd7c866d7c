emu_library(text USES emu_abi emu_geometry absl::statusor PRIVATE emu_host protobuf::libprotobuf)

emu_library(host USES absl::inlined_vector)

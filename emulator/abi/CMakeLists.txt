emu_library(abi USES emu_geometry absl::strings absl::str_format)
# The kernel's macros for timings mix two kinds of initialiser, which only clang minds.
target_compile_options(emu_abi PRIVATE $<$<CXX_COMPILER_ID:Clang>:-Wno-c99-designator>)

emu_find_sources()
target_sources(emu_isp PRIVATE ${sources})
# emu_find_sources can give this to its file only in the folder that made the target.
target_compile_options(emu_isp PRIVATE $<$<CXX_COMPILER_ID:GNU>:-Wno-subobject-linkage>)

find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)

emu_add_subfolders(.)
emu_add_subfolders(emulator)
emu_add_subfolders(daemon)

find_package(JPEG REQUIRED)
find_package(ZLIB REQUIRED)
emu_test(scenes emu_pixels JPEG::JPEG ZLIB::ZLIB)

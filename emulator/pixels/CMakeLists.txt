find_package(JPEG REQUIRED)
find_package(PNG REQUIRED)
pkg_check_modules(TURBOJPEG REQUIRED IMPORTED_TARGET libturbojpeg)
find_library(YUV_LIBRARY yuv REQUIRED)
# Only Highway's headers: kernels.cc says why its library is not linked.
find_path(HIGHWAY_INCLUDE_DIR hwy/highway.h REQUIRED)

emu_library(pixels
  USES emu_abi emu_geometry absl::status absl::statusor
  PRIVATE emu_host absl::strings JPEG::JPEG PNG::PNG PkgConfig::TURBOJPEG ${YUV_LIBRARY}
  SEPARATE kernels.cc)
target_include_directories(emu_pixels SYSTEM PRIVATE ${HIGHWAY_INCLUDE_DIR})
# A fused multiply and add rounds otherwise, so processors would differ in their bytes.
target_compile_options(emu_pixels PRIVATE -ffp-contract=off)

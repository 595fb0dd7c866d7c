# What the sanitizers' presets add to their flags, once every target exists. Optimising instrumented
# code is slow, so it is done only where the tests spend their time.

function(emu_tune_for_sanitizers)
  # Generated code is not ours to check.
  target_compile_options(emu_proto PRIVATE -O0 -fno-sanitize=all)
  target_compile_options(emu_isp PRIVATE -O1)
  target_compile_options(emu_pixels PRIVATE -O1)
  target_compile_options(v4l2-emu-preload PRIVATE -O1)
  if(NOT V4L2_EMU_FUZZ)
    return()
  endif()
  # Coverage slows the other tests of this build, so only code that the fuzzers aim at has it.
  foreach(folder abi board buffers controls ctl events geometry import ioctl media pipeline pixels
          socket streaming subdev video)
    target_compile_options(emu_${folder} PRIVATE -O1 -fsanitize=fuzzer-no-link)
  endforeach()
  target_compile_options(emu_isp PRIVATE -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp)
  target_compile_options(emu_pixels PRIVATE -fno-sanitize-coverage=trace-cmp)
  # Names are matched by hash and come from the dictionary, so tracing each character gains nothing.
  target_compile_options(emu_text PRIVATE -O1 -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp)
  target_compile_options(emu_fuzz PRIVATE -O1)
endfunction()
cmake_language(DEFER CALL emu_tune_for_sanitizers)

# Warnings are the business of the default build and the linter.
add_compile_options(-w -gline-tables-only -fdebug-compilation-dir=. -fno-omit-frame-pointer)
add_link_options(-fuse-ld=lld)

# shellcheck shell=bash
# What the commands that use a sanitizer's build share.

# A report must not pass for a refusal, whose status is 1.
export ASAN_OPTIONS=exitcode=99
export UBSAN_OPTIONS=exitcode=99:print_stacktrace=1
export TSAN_OPTIONS=exitcode=99

# build_preset PRESET [OPTION...]
build_preset() {
  [[ -f build-$1/build.ninja ]] || cmake --preset "$1"
  cmake --build --parallel "$(nproc)" --preset "$@"
}

# Runs a command at the same addresses every time, where the system allows it. Fuzzing then repeats
# itself, and clang 14's sanitizers work under kernels that randomise more bits than they expect.
at_fixed_addresses() {
  if setarch -R true 2>/dev/null; then setarch -R "$@"; else "$@"; fi
}

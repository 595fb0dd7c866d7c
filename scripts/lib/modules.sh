# shellcheck shell=bash
# Building modules for the guest's kernel.

kernel=$("${root:?}/scripts/fetch/kernel")
# shellcheck disable=SC2034 # For the names of cache entries.
release=$(ls "$kernel/lib/modules")

# build_modules DIRECTORY [VARIABLE=VALUE...]
build_modules() {
  local common configured
  need gcc libelf-dev make
  common=$(echo "$kernel"/headers/usr/src/linux-headers-*-common)
  configured=$(echo "$kernel"/headers/usr/src/linux-headers-*-amd64)
  # The configured tree's own Makefile looks for the common one under /usr/src.
  make -s -j "$(nproc)" -C "$configured" -f "$common/Makefile" M="$1" modules \
    CONFIG_DEBUG_INFO_BTF_MODULES= "${@:2}"
}

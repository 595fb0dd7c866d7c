#!/bin/sh
# Runs the arm64 tool that this copy is named for under qemu, with Debian 13's loader and libraries.
# qemu's own -L would put the packages' empty directories over the host's, which blinds libudev.
usr=${0%/*}/../root/usr
lib=$usr/lib/aarch64-linux-gnu
export LIBCAMERA_IPA_MODULE_PATH="$lib/libcamera/ipa"
export LIBCAMERA_IPA_CONFIG_PATH="${LIBCAMERA_IPA_CONFIG_PATH:-$usr/share/libcamera/ipa}"
export LIBPISP_BE_CONFIG_FILE="${LIBPISP_BE_CONFIG_FILE:-$usr/share/libpisp/backend_default_config.json}"
# Python finds its own library from the path in argv[0].
exec qemu-aarch64 "$lib/ld-linux-aarch64.so.1" --library-path "$lib:$lib/pulseaudio" \
  "$usr/bin/${0##*/}" "$@"

#!/bin/sh
# Runs the Debian 13 tool that this copy is named for, with Debian 13's loader and libraries.
# There is no chroot, so it needs no root and LD_PRELOAD keeps working.
usr=${0%/*}/../root/usr
lib=$usr/lib/x86_64-linux-gnu
export LIBCAMERA_IPA_MODULE_PATH="$lib/libcamera"
export LIBCAMERA_IPA_CONFIG_PATH="${LIBCAMERA_IPA_CONFIG_PATH:-$usr/share/libcamera/ipa}"
exec "$lib/ld-linux-x86-64.so.2" --library-path "$lib:$lib/pulseaudio" --argv0 "${0##*/}" \
  "$usr/bin/${0##*/}" "$@"

# shellcheck shell=bash
# Downloads, kept outside the checkout so that all checkouts share them.

# Root's home is closed to other users, and some tests drop root.
if ((EUID == 0)); then
  cache=${XDG_CACHE_HOME:-/var/cache}/v4l2-emu-dev
else
  cache=${XDG_CACHE_HOME:-$HOME/.cache}/v4l2-emu-dev
fi

# cached NAME FUNCTION: prints the path of the entry NAME. If there is none yet, FUNCTION fills the
# directory that it is given, working in an empty one. An entry appears whole or not at all.
# Raise the number in NAME when FUNCTION's result changes.
cached() {
  local entry=$cache/$1
  [[ -d $entry ]] || (
    umask 022
    mkdir -p "$cache"
    exec 9>"$entry.lock"
    flock 9
    [[ ! -d $entry ]] || exit 0
    say "fetching $entry"
    rm -rf "$entry.partial"
    mkdir -p "$entry.partial"/{work,result}
    cd "$entry.partial/work" || exit
    "$2" "$entry.partial/result" >&2
    mv "$entry.partial/result" "$entry"
    rm -rf "$entry.partial"
  )
  echo "$entry"
}

# unpack DIRECTORY DEB...: the packages' files, without running their scripts.
unpack() {
  local deb
  for deb in "${@:2}"; do dpkg-deb -x "$deb" "$1"; done
}

# Downloads packages to the working directory, which apt's own user may be unable to reach.
download() {
  with_package_lists apt-get -qq -o APT::Sandbox::User="$(id -un)" download "$@"
}

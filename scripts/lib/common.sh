# shellcheck shell=bash
# What every script starts with: strict mode, $root, and a way to install packages.
set -euo pipefail
shopt -s inherit_errexit

root=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
export root
PATH=$PATH:/usr/sbin:/sbin

say() { echo "dev: $*" >&2; }

die() {
  say "$@"
  exit 1
}

as_root() {
  if ((EUID == 0)); then "$@"; else sudo "$@"; fi
}

apt_as_root() {
  as_root env DEBIAN_FRONTEND=noninteractive apt-get -qq -o DPkg::Lock::Timeout=600 "$@" >&2
}

# Runs a command that reads apt's package lists. They may be absent or stale, so a failure earns
# one update and one more try.
with_package_lists() {
  "$@" 2>/dev/null && return
  # An unrelated source that is out of reach must not stop us.
  apt_as_root update || true
  "$@"
}

# need PACKAGE...: installs those that are missing.
need() {
  local package installed missing=()
  installed=$(dpkg-query -W -f '${db:Status-Status} ${Package}\n' "$@" 2>/dev/null || true)
  for package; do
    grep -qxF "installed $package" <<<"$installed" || missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  say "installing ${missing[*]}"
  with_package_lists apt_as_root install -y --no-install-recommends "${missing[@]}"
}

# need_for LIST...: installs the packages named in those files of scripts/packages.
need_for() {
  local names packages
  names=$(cd "$root/scripts/packages" && sed -e 's/ *#.*//' -e '/^$/d' "$@")
  mapfile -t packages <<<"$names"
  need "${packages[@]}"
}

# shellcheck shell=bash
# Debian 13's packages, of any architecture, fetched without root and without installing them.

mirror() {
  # shellcheck disable=SC2016 # apt expands it.
  apt-get indextargets --format '$(REPO_URI)' 'Label: Debian' | sed -n 1p | grep .
}

# apt with a state of its own in the working directory, in which nothing is installed.
private_apt() {
  apt-get -qq -o Dir::Etc::SourceList="$PWD/sources.list" -o Dir::Etc::SourceParts="$PWD/none" \
    -o Dir::Etc::Preferences=/dev/null -o Dir::Etc::PreferencesParts="$PWD/none" \
    -o APT::Default-Release= \
    -o Dir::State="$PWD" -o Dir::State::Status="$PWD/status" -o Dir::Cache="$PWD" \
    -o Acquire::Languages=none -o APT::Sandbox::User="$(id -un)" -o Debug::NoLocking=true "$@"
}

# unpack_debian13 DIRECTORY ARCHITECTURE SUITE PACKAGE...: with all that they depend on.
unpack_debian13() {
  local uri suite apt=(private_apt -o APT::Architecture="$2" -o APT::Architectures="$2")
  need debian-archive-keyring
  uri=$(with_package_lists mirror) || die "apt's configuration names no Debian mirror"
  for suite in trixie "$3"; do
    echo "deb [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $uri $suite main"
  done | uniq >sources.list
  mkdir -p none lists/partial archives/partial
  touch status
  "${apt[@]}" update --error-on=any
  "${apt[@]}" install -y --download-only --no-install-recommends -t "$3" "${@:4}"
  unpack "$1" archives/*.deb
}

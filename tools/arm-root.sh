#!/bin/sh
# Unpacks Debian's arm64 builds of the libraries into a folder. The system's packages stay as they are.
set -eu

mkdir -p "$1/apt/lists/partial" "$1/apt/archives/partial"
root=$(cd "$1" && pwd)
: >"$root/apt/status"

for_arm() {
    apt-get -qq -o APT::Architecture=arm64 -o APT::Architectures=arm64 -o APT::Sandbox::User="$(id -un)" \
        -o Dir::State="$root/apt" -o Dir::State::status="$root/apt/status" -o Dir::Cache="$root/apt" "$@"
}

for_arm update
sh "$(dirname "$0")/deps.sh" --list build | grep -e '-dev$' -e '^check$' | {
    # shellcheck disable=SC2046 # one word for each package
    for_arm install --download-only --no-install-recommends $(cat)
}
for package in "$root"/apt/archives/*.deb; do
    case ${package##*/} in
    libc6* | linux-libc-dev*) ;; # the cross compiler has its own
    *) dpkg-deb -x "$package" "$root" ;;
    esac
done
rm -r "${root:?}/apt"

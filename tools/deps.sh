#!/bin/sh
# Installs the Debian packages of the named groups that are missing. Elsewhere it names them.
# After --list it only prints them.
set -eu

# These releases have FLINT 2, with Arb apart. From FLINT 3 on, Arb is part of it.
flint() {
    if grep -qsE 'CODENAME=(bullseye|bookworm|focal|jammy)' /etc/os-release; then
        echo libflint-arb-dev
    else
        echo libflint-dev
    fi
}

packages() {
    case $1 in
    build) echo gcc libc6-dev binutils pkg-config liblapacke-dev libopenblas-dev libarpack2-dev \
        libyaml-dev zlib1g-dev libmatio-dev libsuitesparse-dev \
        librandom123-dev gnuplot-nox fonts-dejavu-core check python3 ;;
    exact) echo "$(flint) z3" ;;
    numpy) echo python3-numpy ;;
    pip) echo git python3-venv python3-pip python3-setuptools python3-wheel python3-build \
        python3-numpy python3-scipy python3-pandas python3-matplotlib ;;
    octave) echo octave ;;
    mpi) echo libopenmpi-dev openmpi-bin ;;
    bench) echo python3-scipy python3-numba time ;;
    fuzz) echo clang libclang-rt-dev ;;
    lint) echo clang-format clang-tidy shellcheck flake8 mypy python3-numpy ;;
    browser) echo chromium ;;
    xmds) echo xmds2 g++ python3-h5py ;;
    arm) echo gcc-aarch64-linux-gnu libc6-dev-arm64-cross qemu-user ;;
    locales) echo locales ;;
    *) echo "deps.sh: unknown group $1" >&2 && exit 2 ;;
    esac
}

if [ "${1-}" = --list ]; then
    packages "$2" | tr -s ' ' '\n'
    exit 0
fi

wanted=
for group in "$@"; do
    wanted="$wanted $(packages "$group")"
done

if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "Without apt, nothing is installed. msstab needs what Debian calls:$wanted"
    exit 0
fi

missing=
for package in $wanted; do
    dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null | grep -qx installed ||
        missing="$missing $package"
done
[ -n "$missing" ] || exit 0

as_root=
[ "$(id -u)" = 0 ] || as_root=sudo
echo "Installing:$missing"
$as_root apt-get update -qq
# shellcheck disable=SC2086 # one word for each package
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends $missing

# shellcheck shell=bash
# What the scripts share. Source it; it moves to the top of the checkout.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cd "$root" || exit

step() { printf '\n== %s\n' "$*" >&2; }

die() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
    exit 2
}

# Prints the comment at the top of the running script.
usage() { sed -n '2,/^[^#]/s/^# \?//p' "$root/scripts/${0##*/}"; }

# configure FOLDER [CMAKE-OPTION...]: shows CMake's output only if it fails.
configure() {
    local output
    output=$(cmake -S . -B "$1" -G Ninja "${@:2}" 2>&1) || die "cannot configure $1:"$'\n'"$output"
}

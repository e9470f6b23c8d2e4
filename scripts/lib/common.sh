# shellcheck shell=bash
# What the scripts share. Sourcing this file changes the working directory to the top of the checkout.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/../.." && pwd)
cd "$root" || exit

# The code name of Debian testing.
export debian_testing=forky

step() { printf '\n== %s\n' "$*" >&2; }

die() {
    printf '%s: %s\n' "${0##*/}" "$*" >&2
    exit 2
}

# Prints the comment at the top of the running script.
usage() { sed -n '2,/^[^#]/s/^# \?//p' "$root/scripts/${0##*/}"; }

# configure PRESET FOLDER [CMAKE-OPTION...]: shows CMake's output only if it fails.
configure() {
    local output
    output=$(cmake --preset "$1" -B "$2" "${@:3}" 2>&1) || die "cannot configure $2:"$'\n'"$output"
}

# Prints a CMake option that turns optimisation off for --short, where compiling takes most of the time.
optimisation() {
    if [[ -n ${SIGNALBOX_SHORT-} ]]; then echo -DCMAKE_CXX_FLAGS_RELEASE=-O0; else echo -UCMAKE_CXX_FLAGS_RELEASE; fi
}

# build FOLDER TARGET...
build() { cmake --build "$1" --parallel "${CMAKE_BUILD_PARALLEL_LEVEL:-$(nproc)}" --target "${@:2}"; }

# run_tests FOLDER [CTEST-OPTION...]
run_tests() {
    local status=0
    step "Testing $1"
    # Many tests spend their time waiting for the watchdog.
    ctest --test-dir "$1" --parallel "$(($(nproc) + 1))" --timeout 300 --output-on-failure --no-tests=error --progress \
        "${@:2}" || status=$?
    grep -sh '^SKIPPED' "$1/Testing/Temporary/LastTest.log" | sort -u || true
    return "$status"
}

debian_codename() { sed -n 's/^VERSION_CODENAME=//p' /etc/os-release; }

# The first Debian archive among the machine's own sources.
debian_mirror() {
    # shellcheck disable=SC2016 # apt expands the fields.
    apt-get indextargets --no-release-info --format '$(RELEASE) $(REPO_URI)' |
        awk -v codename="$(debian_codename)" '($1 == codename || $1 ~ /^(old)*stable$/) && !found++ { print $2 }'
}

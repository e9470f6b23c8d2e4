# shellcheck shell=bash
# Installs Debian's packages, or unpacks them into build/deps. Source it after common.sh.

deps=${root:?}/build/deps

as_root() {
    if ((EUID == 0)); then
        "$@"
    else
        command -v sudo >/dev/null || die "need root, and there is no sudo, to run: $*"
        sudo "$@"
    fi
}

# Debian 12 has vk_layer_utils. Later releases have its successor, Vulkan-Utility-Libraries.
vulkan_utilities_package() {
    case $(debian_codename) in
        bookworm) echo vulkan-validationlayers-dev ;;
        *) echo vulkan-utility-libraries-dev ;;
    esac
}

# A name without ":ARCHITECTURE" means the package for this machine's own architecture.
is_installed() {
    local architecture=${1#*:}
    [[ $1 == *:* ]] || architecture="all|$(dpkg --print-architecture)"
    dpkg-query -W -f '${db:Status-Status} ${Architecture}\n' "$1" 2>/dev/null | grep -Eqx "installed ($architecture)"
}

install_missing() {
    local package missing=()
    for package in "$@"; do
        [[ $package != *:* ]] || dpkg --print-foreign-architectures | grep -qx "${package#*:}" ||
            as_root dpkg --add-architecture "${package#*:}"
        is_installed "$package" || missing+=("$package")
    done
    ((${#missing[@]} > 0)) || return 0
    step "Installing ${missing[*]}"
    as_root apt-get update -qq || echo "Some package lists could not be updated; trying with the rest." >&2
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends "${missing[@]}"
}

# apt_in RELEASE FOLDER ARGUMENT...: runs apt-get in FOLDER, on any release's binary and source packages.
# It works in FOLDER alone, so the system's sources and lists stay as they are. APT_ARCHITECTURE names another processor.
apt_in() {
    local release=$1 work=$2 kind=deb
    [[ $3 != source ]] || kind=deb-src
    mkdir -p "$work/lists/partial" "$work/cache/archives/partial" "$work/none"
    echo "$kind [signed-by=/usr/share/keyrings/debian-archive-keyring.gpg] $(debian_mirror) $release main" \
        >"$work/sources.list"
    local architecture=${APT_ARCHITECTURE:-$(dpkg --print-architecture)}
    local apt=(apt-get -qq -o "Dir::Etc::SourceList=$work/sources.list" -o "Dir::Etc::SourceParts=$work/none"
        -o "Dir::State::Lists=$work/lists" -o "Dir::State::status=/dev/null" -o "Dir::Cache=$work/cache"
        -o "APT::Architecture=$architecture" -o "APT::Architectures=$architecture"
        -o Acquire::Languages=none -o "APT::Sandbox::User=$(id -un)")
    "${apt[@]}" update && (cd "$work" && "${apt[@]}" "${@:3}")
}

# unpack_from RELEASE FOLDER PACKAGE...: unpacks packages into FOLDER/files.
unpack_from() {
    local archive
    apt_in "$1" "$2" download "${@:3}" || return
    for archive in "$2"/*.deb; do
        dpkg-deb -x "$archive" "$2/files" || return
    done
}

# provide NAME FUNCTION: makes build/deps/NAME unless it exists. FUNCTION gets a scratch folder, and fills result/ in it.
# If FUNCTION fails, nothing is left behind.
provide() {
    [[ ! -d $deps/$1 ]] || return 0
    step "Unpacking $1 into build/deps"
    local work=$deps/$1.partial
    rm -rf "$work"
    mkdir -p "$work/result"
    if "$2" "$work"; then
        mv "$work/result" "$deps/$1"
    else
        echo "WARNING: $1 could not be had from this machine's Debian mirror. The tests that need it are SKIPPED." >&2
    fi
    rm -rf "$work"
}

# A real driver with no timeline semaphores.
make_old_lavapipe() {
    unpack_from bullseye "$1" mesa-vulkan-drivers libllvm11 libffi7 || return
    cp -L "$1"/files/usr/lib/*/{libvulkan_lvp.so,libLLVM-11.so.1,libffi.so.7} "$1/result" || return
    echo '{"file_format_version": "1.0.0", "ICD": {"library_path": "./libvulkan_lvp.so", "api_version": "1.0.2"}}' \
        >"$1/result/icd.json"
}

# shellcheck shell=bash
# Builds and tests for another processor's Linux. Source it after packages.sh.

make_swiftshader() {
    unpack_from "$(debian_codename)" "$1" chromium-common && cp "$1"/files/usr/lib/chromium/*vk_swiftshader* "$1/result"
}

# Debian 12's qemu moves a 32-bit program's addresses by a page, so its stacks get the wrong names. Debian 13's is linked
# statically, and so runs on any release.
make_qemu() {
    unpack_from trixie "$1" qemu-user && cp "$1"/files/usr/bin/qemu-{i386,aarch64} "$1/result"
}

# set_up_processor ARCHITECTURE PROCESSOR [PACKAGE...]: installs its compiler, and its libraries beside this machine's.
set_up_processor() {
    local libraries=(libstdc++6 libvulkan-dev libdw-dev "${@:3}")
    [[ -n ${SIGNALBOX_SHORT-} ]] || libraries+=(mesa-vulkan-drivers vulkan-validationlayers libedit2 libz3-4)
    scripts/setup test
    install_missing "g++-$2-linux-gnu" "${libraries[@]/%/:$1}"
    [[ -z ${SIGNALBOX_SHORT-} ]] || return 0
    APT_ARCHITECTURE=$1 deps=${deps:?}/$1 provide lavapipe-20.3 make_old_lavapipe
    APT_ARCHITECTURE=$1 deps=$deps/$1 provide swiftshader make_swiftshader
}

# Under qemu, the 32-bit loader cannot list a folder on ext4, because positions in a folder have 64 bits there. So the
# manifests are copied to a tmpfs. The mounts exist only in this script's namespace.
move_manifests_to_memory() {
    local folder copy
    export TMPDIR=${root:?}/build/i386/memory
    mkdir -p "$TMPDIR"
    mount -t tmpfs none "$TMPDIR"
    for folder in /usr/share/vulkan/*.d build/i386/share build/i386/tests/rules/overlay; do
        copy=$(mktemp -d)
        cp -r "$folder/." "$copy"
        mount --bind "$copy" "$folder"
    done
}

# test_processor ARCHITECTURE [CMAKE-OPTION...] -- [CTEST-OPTION...]
test_processor() {
    local name=$1 options=() targets=(all) selection=()
    while shift && [[ $1 != -- ]]; do options+=("$1"); done
    shift
    if [[ -n ${SIGNALBOX_SHORT-} ]]; then
        targets=(test_races)
        [[ $name != i386 ]] || targets+=(example_misuse example_timeline example_hang_asleep)
        selection=(-L '^(races|mixed)$')
    fi
    step "Building build/$name"
    configure "$name" "build/$name" -DSIGNALBOX_DEPS_DIR="$deps/$name" "$(optimisation)" "${options[@]}" \
        ${CI:+-DSIGNALBOX_WERROR=ON}
    build "build/$name" "${targets[@]}"
    [[ $name != i386 || -z ${SIGNALBOX_UNDER_QEMU-} ]] || move_manifests_to_memory
    run_tests "build/$name" "${selection[@]}" "$@"
}

# need_to_run ARCHITECTURE SCRIPT [ARGUMENT...]: returns if the kernel runs that processor's programs. Otherwise it runs
# the script again in a namespace where qemu-user does, which changes nothing for the rest of the machine.
need_to_run() {
    local qemu interpreter class machine
    case $1 in
        i386) qemu=qemu-i386 interpreter=/lib/ld-linux.so.2 class='\x01' machine='\x03' ;;
        arm64) qemu=qemu-aarch64 interpreter=/lib/ld-linux-aarch64.so.1 class='\x02' machine='\xb7' ;;
    esac
    ! "$interpreter" --version >/dev/null 2>&1 || return 0
    [[ -z ${SIGNALBOX_UNDER_QEMU-} ]] || die "$qemu cannot run $interpreter"
    provide qemu make_qemu
    [[ -d $deps/qemu ]] || die "nothing can be tested without $qemu"
    # The rule matches an ELF file by its class and its machine, and ignores the 13 bytes between them.
    local any rule
    any=$(printf '\\x00%.0s' {1..13})
    rule=":$qemu:M::\\x7fELF$class$any$machine\\x00:\\xff\\xff\\xff\\xff\\xff$any\\xff\\xff:$deps/qemu/$qemu:"
    # shellcheck disable=SC2016 # The inner shell expands these.
    SIGNALBOX_UNDER_QEMU=ON exec unshare --user --map-root-user --mount sh -c '
        if ! mount -t binfmt_misc none /proc/sys/fs/binfmt_misc; then
            echo "This kernel runs no $1 programs. Before Linux 6.7, install qemu-user-binfmt." >&2
            exit 2
        fi
        printf %s "$0" >/proc/sys/fs/binfmt_misc/register && shift && exec "$@"' "$rule" "$@"
}

# shellcheck shell=bash
# What a Windows build and its tests need, from Debian. Source it after packages.sh.

# The libraries that consist of headers. MinGW cannot use /usr/include, where they are mixed with Linux's own headers.
make_headers() {
    unpack_from "$(debian_codename)" "$1" libvulkan-dev nlohmann-json3-dev libcli11-dev "$(vulkan_utilities_package)" &&
        unpack_from bookworm "$1" catch2 || return
    # Remove the binaries for Linux, and a CMake file that would refuse a 32-bit build.
    rm -f "$1"/files/usr/lib/*-linux-gnu/{lib*,cmake/VulkanHeaders/VulkanHeadersConfigVersion.cmake}
    mv "$1/files/usr" "$1/result"
}

# Builds the Khronos loader twice. Under Wine every process counts as elevated, and the loader then ignores search paths.
# So the tests' copy is changed to read them anyway. The copy in strict/ is unchanged.
make_loader() {
    local work=$1 source=$1/source
    apt_in trixie "$work" source --download-only vulkan-loader &&
        dpkg-source --no-check -x "$work"/*.dsc "$source" >/dev/null || return
    {
        cmake -S "$source/vulkan-headers" -B "$work/headers" -DVULKAN_HEADERS_ENABLE_MODULE=OFF \
            -DVULKAN_HEADERS_ENABLE_TESTS=OFF -DCMAKE_INSTALL_PREFIX="$work/sdk" &&
            cmake --install "$work/headers" &&
            mkdir -p "$source/loader/generated" "$work/result/usr/lib" "$work/result/strict" &&
            python3 "$source/scripts/generate_source.py" "$work/sdk/share/vulkan/registry" --incremental &&
            cmake -S "$source" -B "$work/build" -G Ninja --toolchain "${root:?}/cmake/toolchains/windows.cmake" -DUSE_GAS=ON \
                -DCMAKE_BUILD_TYPE=Release -DCMAKE_C_FLAGS_RELEASE="-O1 -DNDEBUG" -DCMAKE_SHARED_LINKER_FLAGS=-static \
                -DVulkanHeaders_DIR="$work/sdk/share/cmake/VulkanHeaders" &&
            build "$work/build" vulkan && cp "$work"/build/loader/vulkan-1.dll "$work/result/strict" &&
            sed -i '1i #define LOADER_USE_UNSAFE_FILE_SEARCH' "$source/loader/loader_environment.c" &&
            build "$work/build" vulkan && cp "$work"/build/loader/vulkan-1.dll "$work/result" &&
            cp "$work"/build/loader/*vulkan-1.dll.a "$work/result/usr/lib/libvulkan-1.dll.a"
    } >"$work/log" 2>&1 || { cat "$work/log" >&2 && return 1; }
}

# A folder for LD_LIBRARY_PATH with only the libraries that lavapipe 20.3 needs, so that the system's lavapipe still loads.
make_old_lavapipe_needs() {
    ln -s ../lavapipe-20.3/{libLLVM-11.so.1,libffi.so.7} "$1/result"
}

set_up_windows() {
    scripts/setup test
    install_missing g++-mingw-w64-x86-64-posix wine wine64 lld
    provide windows-headers make_headers
    provide loader-x86_64 make_loader
    provide lavapipe-20.3-needs make_old_lavapipe_needs
}

# Clang does not find the C++ headers of Debian's MinGW by itself.
mingw_arguments_for_clang() {
    local headers
    headers=$(x86_64-w64-mingw32-g++-posix -print-file-name=include/c++)
    printf '%s\n' --target=x86_64-w64-mingw32 -nostdinc++ "-isystem$headers" "-isystem$headers/x86_64-w64-mingw32"
}

# Wine's Vulkan needs a screen. This starts one. The screen and Wine's server end with the calling script.
start_wine() {
    local number
    read -r number < <(exec Xvfb -displayfd 1 -noreset -nolisten tcp -screen 0 640x480x24 2>/dev/null) ||
        die "Xvfb did not start"
    # shellcheck disable=SC2064 # The number is wanted now.
    trap "WINEPREFIX='$root/build/wine' wineserver -k; kill $!" EXIT
    export DISPLAY=:$number
    mkdir -p build/wine
    scripts/systems/wine wineboot --init >build/wine/boot.log 2>&1
    # The services of a new prefix start properly only the second time.
    WINEPREFIX=$root/build/wine sh -c 'wineserver -k; wineserver -w; wineserver -p'
    scripts/systems/wine wineboot >>build/wine/boot.log 2>&1
    # Notepad keeps Wine's desktop process running. If a test started that process, CTest would wait for its output to close.
    scripts/systems/wine notepad >>build/wine/boot.log 2>&1 &
    cp "${deps:?}/loader-x86_64/vulkan-1.dll" build/wine/drive_c/windows/system32
}

# Debian's cross-compiler, with the libraries of the architecture arm64 installed beside this machine's.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
# The kernel runs its programs through qemu-user.
set(CMAKE_CROSSCOMPILING_EMULATOR env)

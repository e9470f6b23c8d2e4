# Debian's cross-compiler, with the libraries of the architecture i386 installed beside this machine's.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR i686)
set(CMAKE_CXX_COMPILER i686-linux-gnu-g++)
# The kernel runs its programs by itself.
set(CMAKE_CROSSCOMPILING_EMULATOR env)

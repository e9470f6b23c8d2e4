# A user's project, which test_runners.py builds against an installed Signalbox, with the examples' set-up beside it.
cmake_minimum_required(VERSION 3.22)
project(Renderer LANGUAGES CXX)
set(CMAKE_CXX_STANDARD 20)
enable_testing()

find_package(GTest REQUIRED)
find_package(Vulkan REQUIRED)
find_package(signalbox 0.1 REQUIRED)
include(GoogleTest)

add_library(gpu STATIC examples/gpu.cpp)
target_include_directories(gpu PUBLIC examples)
target_link_libraries(gpu PUBLIC Vulkan::Vulkan)

# One executable by name, with a test of CTest's own.
add_executable(misuse examples/misuse.cpp examples/os/linux/system.cpp)
target_link_libraries(misuse PRIVATE gpu)
signalbox_check_tests(misuse FAIL_ON error hang TIMEOUT 100 OPTIONS --json-log "${CMAKE_BINARY_DIR}/my log.jsonl")
add_test(NAME misuse COMMAND misuse)
add_test(NAME version COMMAND signalbox::signalbox --version)

# Every executable from here on.
signalbox_check_tests(SUPPRESSIONS known.supp)
add_executable(frames_test frames_test.cpp)
target_link_libraries(frames_test PRIVATE gpu GTest::gtest_main)
gtest_discover_tests(frames_test DISCOVERY_TIMEOUT 60)

add_library(signalbox_harness STATIC
  commands.cpp environment.cpp gpu.cpp instance.cpp messages.cpp objects.cpp process.cpp queue.cpp swapchain.cpp
  threads.cpp)
signalbox_unity(signalbox_harness)
target_include_directories(signalbox_harness PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(signalbox_harness PUBLIC Vulkan::Vulkan Threads::Threads ${CMAKE_DL_LIBS})
# Tests spend their time in the compiler, not in their own code.
target_compile_options(signalbox_harness PUBLIC -O0 -g1)
set_property(SOURCE environment.cpp PROPERTY COMPILE_DEFINITIONS
  SOURCE_DIR="${PROJECT_SOURCE_DIR}" BUILD_DIR="${PROJECT_BINARY_DIR}" DEPS_DIR="${SIGNALBOX_DEPS_DIR}")

if(TARGET VkLayer_signalbox_sync)
  add_dependencies(signalbox_harness VkLayer_signalbox_sync)
endif()
target_link_libraries(signalbox_harness PUBLIC signalbox_sim)

add_library(signalbox_test_main STATIC main.cpp)
if(SIGNALBOX_SANITIZE)
  # Nothing refers to this file, so it would be left out of a static library.
  target_sources(signalbox_test_main INTERFACE sanitizers.cpp)
  target_sources(example_gpu INTERFACE sanitizers.cpp)
endif()
target_link_libraries(signalbox_test_main PUBLIC signalbox_harness Catch2::Catch2)

# Holds the precompiled header that every test program reuses. It is a program so that its flags match theirs.
add_executable(signalbox_test_header header.cpp)
target_link_libraries(signalbox_test_header PRIVATE signalbox_test_main)
target_precompile_headers(signalbox_test_header PRIVATE test.h)

signalbox_test(harness harness_test.cpp)

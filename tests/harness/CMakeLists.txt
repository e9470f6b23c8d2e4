# Android's tests run on Linux, and bring only the files that differ.
foreach(name drivers programs system)
  if(EXISTS ${CMAKE_CURRENT_SOURCE_DIR}/os/${SIGNALBOX_SYSTEM}/${name}.cpp)
    list(APPEND system_sources os/${SIGNALBOX_SYSTEM}/${name}.cpp)
  else()
    list(APPEND system_sources os/linux/${name}.cpp)
  endif()
endforeach()
add_library(signalbox_harness STATIC
  commands.cpp environment.cpp gpu.cpp instance.cpp messages.cpp objects.cpp process.cpp queue.cpp swapchain.cpp
  threads.cpp ${system_sources})
signalbox_unity_by_folder(signalbox_harness)
target_include_directories(signalbox_harness PUBLIC "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(signalbox_harness PUBLIC Vulkan::Vulkan Threads::Threads ${CMAKE_DL_LIBS})
# Tests spend their time in the compiler, not in their own code.
target_compile_options(signalbox_harness PUBLIC ${SIGNALBOX_UNOPTIMISED} ${SIGNALBOX_LINE_TABLES})
if(SIGNALBOX_SANITIZE MATCHES undefined)
  # It would double that time. The layer, the command and the simulated driver keep it.
  target_compile_options(signalbox_harness PUBLIC -fno-sanitize=undefined)
endif()
target_compile_definitions(signalbox_harness PRIVATE
  SOURCE_DIR="${SIGNALBOX_ROOT}${PROJECT_SOURCE_DIR}" BUILD_DIR="${SIGNALBOX_ROOT}${PROJECT_BINARY_DIR}"
  DEPS_DIR="${SIGNALBOX_ROOT}${SIGNALBOX_DEPS_DIR}" LAYER_LIBRARY="${SIGNALBOX_ROOT}$<TARGET_FILE:VkLayer_signalbox_sync>"
  PROGRAM_ENDING="${CMAKE_EXECUTABLE_SUFFIX}" PROCESSOR="${CMAKE_SYSTEM_PROCESSOR}")

if(TARGET VkLayer_signalbox_sync)
  add_dependencies(signalbox_harness VkLayer_signalbox_sync)
endif()
target_link_libraries(signalbox_harness PUBLIC signalbox_sim)

add_library(signalbox_test_main STATIC main.cpp)
if(SIGNALBOX_SANITIZE)
  # Nothing refers to this file, so it would be left out of a static library.
  target_sources(signalbox_test_main INTERFACE sanitizers.cpp)
  target_sources(example_gpu INTERFACE sanitizers.cpp)
  if(SIGNALBOX_SANITIZE MATCHES address)
    target_sources(example_gpu INTERFACE no_unloading.cpp)
  endif()
endif()
target_link_libraries(signalbox_test_main PUBLIC signalbox_harness Catch2::Catch2)
if(MINGW AND CMAKE_CROSSCOMPILING)
  target_link_options(signalbox_test_main INTERFACE -B${CMAKE_CURRENT_SOURCE_DIR}/os/windows/linker)
endif()

# Holds the precompiled header that every test program reuses. It is a program so that its flags match theirs.
add_executable(signalbox_test_header header.cpp)
target_link_libraries(signalbox_test_header PRIVATE signalbox_test_main)
target_precompile_headers(signalbox_test_header PRIVATE test.h)

signalbox_test(harness harness_test.cpp)

# Ordinary Vulkan programs: none of them names the layer or links to it.
find_package(Vulkan REQUIRED)

add_library(example_gpu STATIC gpu.cpp os/$<IF:$<BOOL:${WIN32}>,windows,linux>/system.cpp)
target_include_directories(example_gpu PUBLIC .)
target_link_libraries(example_gpu PUBLIC Vulkan::Vulkan Threads::Threads)
# So that the stacks in hang reports show every function and line.
target_compile_options(example_gpu PUBLIC ${SIGNALBOX_DEBUG_INFORMATION} ${SIGNALBOX_UNOPTIMISED})

add_custom_target(examples)
foreach(name misuse early_reset timeline shake hang_missing_signal hang_deadlock hang_cycle hang_unsubmitted_fence
             hang_threads hang_outside_signal hang_driver hang_pass hang_event hang_mutex hang_asleep)
  add_executable(example_${name} ${name}.cpp)
  target_link_libraries(example_${name} PRIVATE example_gpu)
  set_target_properties(example_${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/examples)
  add_dependencies(examples example_${name})
endforeach()

# scripts/demo builds no tests, but runs FFmpeg on this test driver.
if(NOT BUILD_TESTING AND NOT WIN32)
  add_subdirectory(../tests/old_driver old_driver EXCLUDE_FROM_ALL)
endif()

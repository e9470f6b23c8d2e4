# What scripts/bench runs. It needs the simulated driver, so it is added after tests/.
find_package(benchmark QUIET)
if(NOT benchmark_FOUND OR NOT TARGET signalbox_sim OR NOT TARGET VkLayer_signalbox_sync)
  message(STATUS "No benchmarks: they need libbenchmark-dev and BUILD_TESTING")
  return()
endif()
find_package(Vulkan REQUIRED)

add_library(bench_allocation_counter MODULE allocation_counter.cpp)

add_executable(signalbox_bench device.cpp flatness.cpp memory.cpp speed.cpp workloads.cpp)
target_include_directories(signalbox_bench PRIVATE "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(signalbox_bench PRIVATE
  benchmark::benchmark_main signalbox_sim Vulkan::Vulkan Threads::Threads ${CMAKE_DL_LIBS})
add_dependencies(signalbox_bench bench_allocation_counter VkLayer_signalbox_sync)

file(GENERATE OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/paths.json" CONTENT "{
  \"program\": \"$<TARGET_FILE:signalbox_bench>\",
  \"allocation_counter\": \"$<TARGET_FILE:bench_allocation_counter>\",
  \"layer\": \"$<TARGET_FILE:VkLayer_signalbox_sync>\",
  \"simulated_driver\": \"$<TARGET_PROPERTY:signalbox_sim,SIGNALBOX_SIM_MANIFEST>\",
  \"deps\": \"${SIGNALBOX_DEPS_DIR}\"
}
")

# A count, unlike a time, holds on a busy machine. Sanitizers bring a malloc of their own.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize" AND NOT SIGNALBOX_SANITIZE)
  add_test(NAME "bench: steady-state calls allocate nothing in the layer"
    COMMAND "${PROJECT_SOURCE_DIR}/scripts/bench" --build-dir "${PROJECT_BINARY_DIR}" --filter allocations --check)
  set_tests_properties("bench: steady-state calls allocate nothing in the layer" PROPERTIES TIMEOUT 120 LABELS bench)
endif()

find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
add_test(NAME "bench: samples become verdicts" COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/test_verdicts.py")
set_tests_properties("bench: samples become verdicts" PROPERTIES TIMEOUT 120 LABELS bench)

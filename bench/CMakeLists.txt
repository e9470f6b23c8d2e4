# What scripts/bench runs. It needs the test drivers, so it is added after tests/.
find_package(Vulkan REQUIRED)

add_library(bench_null_driver MODULE null_driver/device.cpp null_driver/instance.cpp)
target_link_libraries(bench_null_driver PRIVATE Vulkan::Headers)
file(GENERATE OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/null_driver.json" CONTENT [[
{"file_format_version": "1.0.0", "ICD": {"library_path": "$<TARGET_FILE:bench_null_driver>", "api_version": "1.1.0"}}
]])

add_library(bench_frames STATIC device.cpp frames.cpp)
target_link_libraries(bench_frames PUBLIC Vulkan::Vulkan Threads::Threads)
add_executable(frame_time EXCLUDE_FROM_ALL frame_time.cpp)
target_link_libraries(frame_time PRIVATE bench_frames)
add_dependencies(frame_time bench_null_driver VkLayer_signalbox_sync)

find_package(benchmark QUIET)
if(NOT benchmark_FOUND OR NOT TARGET signalbox_sim OR NOT TARGET VkLayer_signalbox_sync)
  message(STATUS "No benchmarks: they need libbenchmark-dev and BUILD_TESTING")
  return()
endif()

add_library(bench_allocation_counter MODULE allocation_counter.cpp)

add_executable(signalbox_bench
  bookkeeping.cpp flatness.cpp memory.cpp passes.cpp queues.cpp speed.cpp workloads.cpp)
target_include_directories(signalbox_bench PRIVATE "${PROJECT_SOURCE_DIR}/tests")
target_link_libraries(signalbox_bench PRIVATE
  benchmark::benchmark_main signalbox_sim bench_frames ${CMAKE_DL_LIBS})
add_dependencies(signalbox_bench bench_allocation_counter bench_null_driver signalbox_old_driver VkLayer_signalbox_sync)

file(GENERATE OUTPUT "${CMAKE_CURRENT_BINARY_DIR}/paths.json" CONTENT "{
  \"program\": \"$<TARGET_FILE:signalbox_bench>\",
  \"allocation_counter\": \"$<TARGET_FILE:bench_allocation_counter>\",
  \"layer\": \"$<TARGET_FILE:VkLayer_signalbox_sync>\",
  \"simulated_driver\": \"$<TARGET_PROPERTY:signalbox_sim,SIGNALBOX_SIM_MANIFEST>\",
  \"null_driver\": \"${CMAKE_CURRENT_BINARY_DIR}/null_driver.json\",
  \"old_driver\": \"$<TARGET_PROPERTY:signalbox_old_driver,SIGNALBOX_MANIFEST>\",
  \"deps\": \"${SIGNALBOX_DEPS_DIR}\"
}
")

# Sanitizers bring a malloc of their own.
if(NOT CMAKE_CXX_FLAGS MATCHES "-fsanitize" AND NOT SIGNALBOX_SANITIZE)
  add_test(NAME "bench: steady-state calls allocate nothing in the layer"
    COMMAND "${PROJECT_SOURCE_DIR}/scripts/bench" --build-dir "${PROJECT_BINARY_DIR}" --filter allocations --check)
  set_tests_properties("bench: steady-state calls allocate nothing in the layer" PROPERTIES
    TIMEOUT 120 LABELS bench)

  # Only that each gives a figure: any message from a layer makes its sample fail.
  add_test(NAME "bench: the frames are silent under Signalbox and the Khronos layer"
    COMMAND "${PROJECT_SOURCE_DIR}/scripts/bench" --build-dir "${PROJECT_BINARY_DIR}" --filter "^(frames|threads|objects|queries)/"
            --rounds 1 --settle 0 --min-time 0.005)
  set_tests_properties("bench: the frames are silent under Signalbox and the Khronos layer" PROPERTIES
    FAIL_REGULAR_EXPRESSION "failed" TIMEOUT 120 LABELS bench)
endif()

find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
add_test(NAME "bench: samples become verdicts" COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/test_verdicts.py")
set_tests_properties("bench: samples become verdicts" PROPERTIES TIMEOUT 120 LABELS bench)

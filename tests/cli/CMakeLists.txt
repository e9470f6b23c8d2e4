signalbox_test(cli trace_threads_test.cpp LABELS sanitize LIBRARIES nlohmann_json::nlohmann_json)

# The rest drive the command from outside, as a user would.
find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_executable(cli_scenario scenario.cpp)
target_include_directories(cli_scenario PRIVATE ${PROJECT_SOURCE_DIR}/examples)
target_link_libraries(cli_scenario PRIVATE example_gpu)

add_library(cli_vendor SHARED vendor.cpp)
set_target_properties(cli_vendor PROPERTIES OUTPUT_NAME vendor SOVERSION 1)
target_compile_options(cli_vendor PRIVATE ${SIGNALBOX_DEBUG_INFORMATION} ${SIGNALBOX_UNOPTIMISED})
target_link_libraries(cli_vendor PRIVATE Vulkan::Vulkan)
add_executable(cli_mistakes mistakes.cpp)
target_link_libraries(cli_mistakes PRIVATE example_gpu cli_vendor)

# A test builds project/ as a project of its own. This target is for the linters.
add_library(cli_project OBJECT EXCLUDE_FROM_ALL project/frames_test.cpp)
target_link_libraries(cli_project PRIVATE example_gpu)

set(variables SIGNALBOX_BUILD_DIR=${PROJECT_BINARY_DIR} SIGNALBOX_DEPS_DIR=${SIGNALBOX_DEPS_DIR}
  SIGNALBOX_PROCESSOR=${CMAKE_SYSTEM_PROCESSOR} SIGNALBOX_CMAKE=${CMAKE_COMMAND} SIGNALBOX_COMPILER=${CMAKE_CXX_COMPILER})
set(limit 180)
if(CMAKE_CROSSCOMPILING)
  set(limit 540)
endif()
foreach(subject run inspect faults doctor trace report headline bad_input page findings suppressions results runners
                habits)
  add_test(NAME cli:${subject} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py)
  set_tests_properties(cli:${subject} PROPERTIES LABELS cli TIMEOUT ${limit} SKIP_RETURN_CODE 77
    ENVIRONMENT "${variables}")
endforeach()

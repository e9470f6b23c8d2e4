signalbox_test(cli trace_threads_test.cpp LABELS sanitize LIBRARIES nlohmann_json::nlohmann_json)

# The rest drive the command from outside, as a user would.
find_package(Python3 REQUIRED COMPONENTS Interpreter)

add_executable(cli_scenario scenario.cpp)
target_include_directories(cli_scenario PRIVATE ${PROJECT_SOURCE_DIR}/examples)
target_link_libraries(cli_scenario PRIVATE example_gpu)

set(limit 180)
if(CMAKE_CROSSCOMPILING)
  set(limit 540)
endif()
foreach(subject run inspect faults doctor trace report headline bad_input page)
  add_test(NAME cli:${subject} COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_${subject}.py)
  set_tests_properties(cli:${subject} PROPERTIES LABELS cli TIMEOUT ${limit} SKIP_RETURN_CODE 77
    ENVIRONMENT "SIGNALBOX_BUILD_DIR=${PROJECT_BINARY_DIR};SIGNALBOX_DEPS_DIR=${SIGNALBOX_DEPS_DIR};SIGNALBOX_PROCESSOR=${CMAKE_SYSTEM_PROCESSOR}")
endforeach()

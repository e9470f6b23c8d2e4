signalbox_test(rules
  rig.cpp scenario.cpp scene.cpp
  scenarios/acquires.cpp scenarios/binary_order.cpp scenarios/external_arguments.cpp scenarios/external_payloads.cpp
  scenarios/host_arguments.cpp scenarios/lifetimes.cpp scenarios/object_arguments.cpp scenarios/present_arguments.cpp
  scenarios/presents.cpp scenarios/stage_masks.cpp scenarios/submit_arguments.cpp scenarios/timeline_order.cpp
  khronos_test.cpp scenarios_test.cpp structures_test.cpp wording_test.cpp
  TIMEOUT 300)
target_include_directories(test_rules PRIVATE "${PROJECT_SOURCE_DIR}")

find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
add_test(NAME "rules:generated files are current and list every VUID"
  COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/test_generate.py")
set_tests_properties("rules:generated files are current and list every VUID" PROPERTIES
  ENVIRONMENT "SIGNALBOX_REGISTRY=${SIGNALBOX_DEPS_DIR}/registry" LABELS rules SKIP_RETURN_CODE 77 TIMEOUT 120)

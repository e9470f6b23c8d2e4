signalbox_test(rules
  rig.cpp scenario.cpp scene.cpp
  scenarios/acquires.cpp scenarios/binary_order.cpp scenarios/external_arguments.cpp scenarios/external_payloads.cpp
  scenarios/host_arguments.cpp scenarios/lifetimes.cpp scenarios/object_arguments.cpp scenarios/present_arguments.cpp
  scenarios/presents.cpp scenarios/stage_masks.cpp scenarios/submit_arguments.cpp scenarios/timeline_order.cpp
  khronos_test.cpp scenarios_test.cpp wording_test.cpp
  TIMEOUT 300)
target_include_directories(test_rules PRIVATE "${PROJECT_SOURCE_DIR}")

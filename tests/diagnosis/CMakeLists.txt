# The parser is a library of its own, so that nlohmann/json is compiled once.
add_library(diagnosis_report STATIC report.cpp)
target_link_libraries(diagnosis_report PRIVATE signalbox_harness nlohmann_json::nlohmann_json)

signalbox_test(diagnosis blocking_status_test.cpp
  any_call_test.cpp
  deadlock_test.cpp device_loss_test.cpp events_test.cpp examples_test.cpp gpu_work_test.cpp host_test.cpp
  missing_signal_test.cpp outside_test.cpp polling_test.cpp presentation_test.cpp report_test.cpp sparse_test.cpp
  state_test.cpp threads_test.cpp watchdog_test.cpp watched.cpp LINUX linux_test.cpp
  LABELS sanitize LIBRARIES diagnosis_report DEPENDS examples signalbox)
set_property(SOURCE watched.cpp PROPERTY COMPILE_DEFINITIONS LAYER_HAS_STACKS=$<BOOL:${SIGNALBOX_HAS_STACKS}>)

signalbox_test(markers
  drawing_test.cpp fault_test.cpp hardware_test.cpp limits_test.cpp marked.cpp pictures.cpp place_test.cpp
  shader_test.cpp stall_test.cpp times_test.cpp
  LABELS sanitize LIBRARIES diagnosis_report DEPENDS example_hang_pass)
target_include_directories(test_markers PRIVATE ..)

# The parser is a library of its own, so that nlohmann/json is compiled once.
add_library(markers_trace STATIC traced.cpp)
target_link_libraries(markers_trace PRIVATE signalbox_harness nlohmann_json::nlohmann_json)
target_link_libraries(test_markers PRIVATE markers_trace)

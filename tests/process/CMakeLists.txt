# Two plugins whose code and layout are the same, and whose functions have different names.
foreach(name first second)
  add_library(${name}_plugin MODULE plugin.cpp)
  target_compile_definitions(${name}_plugin PRIVATE PLUGIN_FUNCTION=call_from_${name})
  target_compile_options(${name}_plugin PRIVATE -O0 -g1)
endforeach()

set(trace ${PROJECT_SOURCE_DIR}/layer/trace)
add_library(trace_classes STATIC
  ${trace}/buffer.cpp ${trace}/device.cpp ${trace}/events.cpp ${trace}/file.cpp ${trace}/recorder.cpp ${trace}/signals.cpp)
target_compile_options(trace_classes PRIVATE -O1)
target_link_libraries(trace_classes PUBLIC signalbox_support)
signalbox_unity(trace_classes)
signalbox_test(trace_limits trace_limits_test.cpp TIMEOUT 180 LIBRARIES trace_classes DEPENDS signalbox)

signalbox_test(process
  crowds_test.cpp mutexes_test.cpp process_test.cpp sandbox_test.cpp stacks_test.cpp ../diagnosis/watched.cpp
  TIMEOUT 180 LIBRARIES diagnosis_report DEPENDS first_plugin second_plugin signalbox)
target_compile_definitions(test_process PRIVATE LAYER_HAS_STACKS=$<BOOL:${SIGNALBOX_HAS_STACKS}>
  FIRST_PLUGIN="$<TARGET_FILE:first_plugin>" SECOND_PLUGIN="$<TARGET_FILE:second_plugin>")

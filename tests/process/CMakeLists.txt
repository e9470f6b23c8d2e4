# Two plugins whose code and layout are the same, and whose functions have different names.
foreach(name first second)
  add_library(${name}_plugin MODULE plugin.cpp)
  target_compile_definitions(${name}_plugin PRIVATE PLUGIN_FUNCTION=call_from_${name})
  target_compile_options(${name}_plugin PRIVATE -O0 -g1)
endforeach()

signalbox_test(process
  crowds_test.cpp mutexes_test.cpp process_test.cpp sandbox_test.cpp stacks_test.cpp ../diagnosis/watched.cpp
  LIBRARIES diagnosis_report DEPENDS first_plugin second_plugin signalbox)
target_compile_definitions(test_process PRIVATE LAYER_HAS_STACKS=$<BOOL:${SIGNALBOX_HAS_STACKS}>
  FIRST_PLUGIN="$<TARGET_FILE:first_plugin>" SECOND_PLUGIN="$<TARGET_FILE:second_plugin>")

signalbox_test(sharing held_work_test.cpp stall_test.cpp ../diagnosis/watched.cpp LABELS sanitize LIBRARIES diagnosis_report)
target_compile_definitions(test_sharing PRIVATE LAYER_HAS_STACKS=$<BOOL:${SIGNALBOX_HAS_STACKS}>)

if(WIN32)
  # Compiling it is the test.
  add_library(sharing_layouts OBJECT os/windows/layouts.cpp)
  target_link_libraries(sharing_layouts PRIVATE signalbox_support)
  add_dependencies(test_sharing sharing_layouts)
endif()

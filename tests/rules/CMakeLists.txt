if(NOT CMAKE_CROSSCOMPILING)
  # It runs no code of ours, and its lists are of this processor's drivers.
  set(khronos_comparison khronos_test.cpp)
endif()
signalbox_test(rules
  rig.cpp scenario.cpp scene.cpp
  scenarios/acquires.cpp scenarios/binary_order.cpp scenarios/external_arguments.cpp scenarios/external_payloads.cpp
  scenarios/host_arguments.cpp scenarios/lifetimes.cpp scenarios/object_arguments.cpp scenarios/present_arguments.cpp
  scenarios/presents.cpp scenarios/stage_masks.cpp scenarios/submit_arguments.cpp scenarios/timeline_order.cpp
  scenarios/command_buffers.cpp scenarios/events_and_queries.cpp scenarios/newer_calls.cpp
  scenarios/win32_arguments.cpp scenarios/win32_payloads.cpp
  scenarios_test.cpp wording_test.cpp LINUX ${khronos_comparison}
  TIMEOUT 300)
target_include_directories(test_rules PRIVATE "${PROJECT_SOURCE_DIR}")
set_property(SOURCE rig.cpp PROPERTY COMPILE_DEFINITIONS
  HAS_SWIFTSHADER=$<NOT:$<OR:$<BOOL:${WIN32}>,$<BOOL:${CMAKE_CROSSCOMPILING}>>>)

if(NOT SIGNALBOX_EMULATION_ONLY)
  # The layer exports nothing but its entry point, so the model is compiled again for its direct tests.
  file(GLOB model_sources CONFIGURE_DEPENDS "${PROJECT_SOURCE_DIR}/layer/model/*.cpp")
  signalbox_test(model model/containers_test.cpp model/evidence_test.cpp model/limits_test.cpp model/order_test.cpp
    ${model_sources} LIBRARIES signalbox_support LABELS rules sanitize)
endif()

signalbox_test(reasons limits_test.cpp reasons_test.cpp uses_test.cpp LINUX callers_test.cpp LABELS rules)
set_property(SOURCE reasons_test.cpp PROPERTY COMPILE_DEFINITIONS LAYER_HAS_STACKS=$<BOOL:${SIGNALBOX_HAS_STACKS}>)
if(WIN32)
  return()
endif()

# Other makers of a call than the program. Unoptimised, so that they keep their frames.
add_library(caller_library SHARED callers/library.cpp)
target_link_libraries(caller_library PRIVATE Vulkan::Vulkan)
add_library(caller_overlay MODULE callers/overlay.cpp)
target_link_libraries(caller_overlay PRIVATE Vulkan::Headers)
target_compile_options(caller_library PRIVATE -O0)
target_compile_options(caller_overlay PRIVATE -O0)
set(overlay_folder "${CMAKE_CURRENT_BINARY_DIR}/overlay")
file(GENERATE OUTPUT "${overlay_folder}/overlay.json" CONTENT [[
{"file_format_version": "1.1.0", "layer": {"name": "VK_LAYER_TEST_overlay", "type": "GLOBAL", "description": "",
 "library_path": "$<TARGET_FILE:caller_overlay>", "api_version": "1.3.0", "implementation_version": "1"}}
]])
target_link_libraries(test_reasons PRIVATE caller_library)
add_dependencies(test_reasons caller_overlay)
set_property(SOURCE callers_test.cpp PROPERTY COMPILE_DEFINITIONS OVERLAY_FOLDER="${overlay_folder}")

add_library(signalbox_sim SHARED
  driver/annotations.cpp driver/call.cpp driver/chain.cpp driver/commands.cpp driver/control.cpp driver/device.cpp
  driver/events.cpp driver/external.cpp driver/icd.cpp driver/instance.cpp driver/objects.cpp driver/queries.cpp
  driver/queue.cpp driver/resources.cpp driver/submit.cpp driver/surface.cpp driver/swapchain.cpp driver/sync.cpp
  driver/world.cpp)
set(manifest "${CMAKE_CURRENT_BINARY_DIR}/signalbox_sim.json")
# As one unit it compiles several times faster. Lint reads compile_commands.json, which must list each file.
if(NOT CMAKE_EXPORT_COMPILE_COMMANDS)
  set_target_properties(signalbox_sim PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
endif()
set_target_properties(signalbox_sim PROPERTIES SIGNALBOX_SIM_MANIFEST "${manifest}")
target_compile_definitions(signalbox_sim PRIVATE SIGNALBOX_SIM_MANIFEST="${manifest}")
target_include_directories(signalbox_sim PRIVATE . INTERFACE ..)
target_link_libraries(signalbox_sim PUBLIC Vulkan::Headers Threads::Threads)
# Exported file descriptors outlive an instance, so the loader must not unload what they refer to.
target_link_options(signalbox_sim PRIVATE LINKER:-z,nodelete)

file(GENERATE OUTPUT "${manifest}" CONTENT [[
{"file_format_version": "1.0.0", "ICD": {"library_path": "$<TARGET_FILE:signalbox_sim>", "api_version": "1.3.0"}}
]])

signalbox_test(sim commands_test.cpp extensions_test.cpp scheduling_test.cpp strictness_test.cpp LABELS sanitize)

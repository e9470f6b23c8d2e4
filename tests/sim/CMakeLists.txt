add_library(signalbox_sim SHARED
  driver/annotations.cpp driver/call.cpp driver/chain.cpp driver/commands.cpp driver/control.cpp driver/device.cpp
  driver/diagnostics.cpp driver/events.cpp driver/external.cpp driver/icd.cpp driver/instance.cpp driver/objects.cpp
  driver/queries.cpp driver/queue.cpp driver/resources.cpp driver/submit.cpp driver/surface.cpp driver/swapchain.cpp
  driver/sync.cpp driver/world.cpp)
set(manifest "${CMAKE_CURRENT_BINARY_DIR}/signalbox_sim.json")
signalbox_unity(signalbox_sim)
target_compile_options(signalbox_sim PRIVATE -O1)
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

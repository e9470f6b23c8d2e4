set(system os/linux/system.cpp)
if(SIGNALBOX_SYSTEM STREQUAL windows)
  set(system os/windows/system.cpp os/windows/exports.def)
endif()
add_library(signalbox_sim SHARED
  driver/annotations.cpp driver/call.cpp driver/chain.cpp driver/commands.cpp driver/control.cpp driver/device.cpp
  driver/diagnostics.cpp driver/events.cpp driver/external.cpp driver/icd.cpp driver/instance.cpp driver/objects.cpp
  driver/outside.cpp driver/queries.cpp driver/queue.cpp driver/resources.cpp driver/submit.cpp driver/surface.cpp
  driver/swapchain.cpp driver/sync.cpp driver/world.cpp ${system})
set(manifest "${CMAKE_CURRENT_BINARY_DIR}/signalbox_sim.json")
signalbox_unity(signalbox_sim)
set_source_files_properties(${system} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
target_compile_options(signalbox_sim PRIVATE -O1)
set_target_properties(signalbox_sim PROPERTIES SIGNALBOX_SIM_MANIFEST "${manifest}")
target_compile_definitions(signalbox_sim PRIVATE SIGNALBOX_SIM_MANIFEST="${manifest}")
target_include_directories(signalbox_sim PRIVATE . INTERFACE ..)
target_link_libraries(signalbox_sim PUBLIC Vulkan::Headers Threads::Threads)
set(library "$<TARGET_FILE:signalbox_sim>")
if(SIGNALBOX_SYSTEM STREQUAL windows)
  # A bare name gives the DLL that the test program holds, or else the one beside it.
  set(library "$<TARGET_FILE_NAME:signalbox_sim>")
  target_link_options(signalbox_sim PRIVATE $<$<BOOL:${MINGW}>:LINKER:--enable-stdcall-fixup>)
else()
  # Exported file descriptors outlive an instance, so the loader must not unload what they refer to.
  target_link_options(signalbox_sim PRIVATE LINKER:-z,nodelete)
endif()

string(CONFIGURE [[
{"file_format_version": "1.0.0", "ICD": {"library_path": "@library@", "api_version": "1.3.0"}}
]] content @ONLY)
file(GENERATE OUTPUT "${manifest}" CONTENT "${content}")

signalbox_test(sim commands_test.cpp extensions_test.cpp habits_test.cpp scheduling_test.cpp strictness_test.cpp LABELS sanitize)

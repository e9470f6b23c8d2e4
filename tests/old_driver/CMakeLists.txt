# scripts/demo uses this too, so it needs nothing from the other tests.
add_library(signalbox_old_driver MODULE old_driver.cpp)
target_link_libraries(signalbox_old_driver PRIVATE Vulkan::Headers ${CMAKE_DL_LIBS})

set(manifest "${PROJECT_BINARY_DIR}/old_driver.json")
set_target_properties(signalbox_old_driver PROPERTIES SIGNALBOX_MANIFEST "${manifest}")
file(GENERATE OUTPUT "${manifest}" CONTENT [[
{"file_format_version": "1.0.0", "ICD": {"library_path": "$<TARGET_FILE:signalbox_old_driver>", "api_version": "1.1.0"}}
]])

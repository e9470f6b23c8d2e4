# Included by layer/CMakeLists.txt.
target_link_libraries(signalbox_support PUBLIC advapi32)
target_sources(VkLayer_signalbox_sync PRIVATE os/windows/exports.def)
set_target_properties(VkLayer_signalbox_sync PROPERTIES PREFIX "")

# This is off inside another project, so that an application ships one library and no helper program.
option(SIGNALBOX_STACKS "Give call stacks their function names and lines, with DbgHelp" ${PROJECT_IS_TOP_LEVEL})
if(SIGNALBOX_STACKS)
  add_executable(signalbox-symbols os/windows/symbols/main.cpp)
  target_link_libraries(signalbox-symbols PRIVATE dbghelp)
  set_target_properties(signalbox-symbols PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}/lib>")
  add_dependencies(VkLayer_signalbox_sync signalbox-symbols)
endif()
set(SIGNALBOX_HAS_STACKS ${SIGNALBOX_STACKS} PARENT_SCOPE)

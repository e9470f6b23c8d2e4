# Included by layer/CMakeLists.txt.
# nodelete keeps the library loaded. Its fork and signal handlers, and its threads, can outlive the last instance.
# now binds every symbol at load, since binding one later can take the dynamic loader's lock, and much stack.
target_link_options(VkLayer_signalbox_sync PRIVATE
                    LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/os/linux/exports.map LINKER:-z,nodelete
                    LINKER:-z,now)
set_property(TARGET VkLayer_signalbox_sync PROPERTY LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/os/linux/exports.map)
if(NOT SIGNALBOX_SANITIZE)
  target_link_options(VkLayer_signalbox_sync PRIVATE LINKER:--no-undefined)
endif()

# This is off inside another project, so that an application ships one library and no helper program.
option(SIGNALBOX_STACKS "Give call stacks their function names and lines, with libdw" ${PROJECT_IS_TOP_LEVEL})
set(SIGNALBOX_HAS_STACKS OFF)
if(SIGNALBOX_STACKS)
  find_path(SIGNALBOX_DW_INCLUDE_DIR elfutils/libdwfl.h)
  find_library(SIGNALBOX_DW_LIBRARY dw)
  if(SIGNALBOX_DW_INCLUDE_DIR AND SIGNALBOX_DW_LIBRARY)
    set(SIGNALBOX_HAS_STACKS ON)
    # The layer runs this program from the library's folder. If it cannot, stacks have no function names.
    add_executable(signalbox-symbols os/linux/symbols/main.cpp os/linux/symbols/debug_information.cpp)
    target_include_directories(signalbox-symbols SYSTEM PRIVATE ${SIGNALBOX_DW_INCLUDE_DIR})
    target_compile_options(signalbox-symbols PRIVATE -O1)
    target_link_libraries(signalbox-symbols PRIVATE ${SIGNALBOX_DW_LIBRARY})
    set_target_properties(signalbox-symbols PROPERTIES RUNTIME_OUTPUT_DIRECTORY "$<1:${PROJECT_BINARY_DIR}/lib>")
    add_dependencies(VkLayer_signalbox_sync signalbox-symbols)
  else()
    message(STATUS "libdw was not found: call stacks will show modules and offsets only")
  endif()
endif()
set(SIGNALBOX_HAS_STACKS ${SIGNALBOX_HAS_STACKS} PARENT_SCOPE)

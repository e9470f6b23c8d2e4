find_package(Catch2 REQUIRED)
include(Catch)

set(SIGNALBOX_DEPS_DIR "${PROJECT_SOURCE_DIR}/build/deps" CACHE PATH "Where scripts/setup unpacks other releases' files")

if(SIGNALBOX_SYSTEM STREQUAL android)
  add_subdirectory(android/loader)
else()
  find_package(Vulkan REQUIRED)
endif()

# Under Wine, this machine's files are on drive Z.
if(WIN32 AND CMAKE_CROSSCOMPILING)
  set(SIGNALBOX_ROOT Z:)
endif()

# Builds just what `ctest -L sanitize` runs.
add_custom_target(sanitize_tests)

# signalbox_test(NAME source... [LINUX source...] [LABELS label...] [LIBRARIES target...] [DEPENDS target...] [TIMEOUT seconds])
#
# Makes the program test_NAME. Each of its cases becomes the CTest test "NAME:case", in a process of its own.
function(signalbox_test name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" "TIMEOUT" "SOURCES;LINUX;LABELS;LIBRARIES;DEPENDS")
  if(NOT arg_TIMEOUT)
    set(arg_TIMEOUT 60)
  endif()
  if(SIGNALBOX_SANITIZE OR CMAKE_CROSSCOMPILING)
    # Starting a thread is slow in those builds, and some cases make hundreds of devices.
    math(EXPR arg_TIMEOUT "${arg_TIMEOUT} * 3")
  endif()
  if(NOT WIN32)
    list(APPEND arg_SOURCES ${arg_LINUX})
  endif()
  set(target test_${name})
  add_executable(${target} ${arg_UNPARSED_ARGUMENTS} ${arg_SOURCES})
  target_link_libraries(${target} PRIVATE signalbox_test_main ${arg_LIBRARIES})
  target_precompile_headers(${target} REUSE_FROM signalbox_test_header)
  signalbox_unity(${target})
  if(arg_DEPENDS)
    add_dependencies(${target} ${arg_DEPENDS})
  endif()
  if(sanitize IN_LIST arg_LABELS)
    add_dependencies(sanitize_tests ${target})
  endif()

  catch_discover_tests(${target} TEST_PREFIX "${name}:" PROPERTIES TIMEOUT ${arg_TIMEOUT})
  # catch_discover_tests cannot pass a list as a property's value, and in Catch2 3 it sets its own skip code.
  set(labels_file "${CMAKE_CURRENT_BINARY_DIR}/${target}_labels.cmake")
  file(CONFIGURE OUTPUT "${labels_file}" @ONLY CONTENT [[
if(@target@_TESTS)
  set_tests_properties(${@target@_TESTS} PROPERTIES LABELS "@name@;@arg_LABELS@" SKIP_RETURN_CODE 77)
endif()
]])
  set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES "${labels_file}")
endfunction()

set(folders harness sim registry loader emulation random races rules sharing diagnosis markers settings)
if(SIGNALBOX_SYSTEM STREQUAL linux AND CMAKE_CROSSCOMPILING)
  # This machine's own programs cannot load a cross-built layer, so the tests that run them are left out.
  list(APPEND folders symbols process cli package mixed)
elseif(SIGNALBOX_SYSTEM STREQUAL linux)
  list(APPEND folders symbols process cli programs package scripts drivers)
elseif(WIN32)
  list(APPEND folders windows)
else()
  set(folders harness sim emulation races rules android)
endif()
foreach(folder IN LISTS folders)
  if(EXISTS "${CMAKE_CURRENT_SOURCE_DIR}/${folder}/CMakeLists.txt")
    add_subdirectory(${folder})
  endif()
endforeach()

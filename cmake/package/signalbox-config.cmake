# find_package(signalbox): the command as the target signalbox::signalbox, and signalbox_check_tests().
cmake_policy(PUSH)
cmake_policy(VERSION 3.16...3.25)

if(NOT TARGET signalbox::signalbox)
  # Through any symbolic link, as from /share to /usr/share.
  get_filename_component(_signalbox_prefix "${CMAKE_CURRENT_LIST_DIR}" REALPATH)
  get_filename_component(_signalbox_command "${_signalbox_prefix}/../../../bin/signalbox" ABSOLUTE)
  if(EXISTS "${_signalbox_command}.exe")
    string(APPEND _signalbox_command .exe)
  endif()
  if(EXISTS "${_signalbox_command}")
    add_executable(signalbox::signalbox IMPORTED)
    set_target_properties(signalbox::signalbox PROPERTIES IMPORTED_LOCATION "${_signalbox_command}")
  else()
    set(signalbox_FOUND FALSE)
    set(signalbox_NOT_FOUND_MESSAGE "The command ${_signalbox_command} is missing. Install Signalbox again.")
  endif()
  unset(_signalbox_prefix)
  unset(_signalbox_command)
endif()

# signalbox_check_tests([<executable>...] [SUPPRESSIONS <file>] [FAIL_ON <kind>...] [TIMEOUT <seconds>]
#                       [OPTIONS <option of signalbox run>...])
#
# Runs each test of the executables under `signalbox run`, so that the test that draws a finding fails. With no
# executable, it covers all that are added after it, in this folder and below. Call it before gtest_discover_tests() or
# catch_discover_tests().
function(signalbox_check_tests)
  cmake_parse_arguments(PARSE_ARGV 0 arg "" "SUPPRESSIONS;TIMEOUT" "FAIL_ON;OPTIONS")
  if(arg_KEYWORDS_MISSING_VALUES)
    message(FATAL_ERROR "signalbox_check_tests: ${arg_KEYWORDS_MISSING_VALUES} needs a value.")
  endif()

  get_target_property(launcher signalbox::signalbox IMPORTED_LOCATION)
  list(APPEND launcher run)
  if(DEFINED arg_SUPPRESSIONS)
    get_filename_component(file "${arg_SUPPRESSIONS}" ABSOLUTE)
    list(APPEND launcher --suppressions "${file}")
  endif()
  if(DEFINED arg_FAIL_ON)
    string(REPLACE ";" "," kinds "${arg_FAIL_ON}")
    if(kinds MATCHES unchecked)
      message(FATAL_ERROR "signalbox_check_tests: FAIL_ON unchecked would fail each test that does not use Vulkan, and "
                          "the listing of tests too. Ask it of the whole suite: signalbox run --fail-on unchecked -- ctest")
    endif()
    list(APPEND launcher --fail-on "${kinds}")
  endif()
  if(DEFINED arg_TIMEOUT)
    list(APPEND launcher --timeout "${arg_TIMEOUT}")
  endif()
  list(APPEND launcher ${arg_OPTIONS} --)

  # Older versions have no launcher for tests, but put the emulator before them even in a native build.
  set(property TEST_LAUNCHER)
  if(CMAKE_VERSION VERSION_LESS 3.29)
    set(property CROSSCOMPILING_EMULATOR)
    if(CMAKE_CROSSCOMPILING)
      message(FATAL_ERROR "signalbox_check_tests needs CMake 3.29 in a cross-build, where it must not replace the emulator.")
    endif()
  endif()

  if(NOT DEFINED arg_UNPARSED_ARGUMENTS)
    set(CMAKE_${property} "${launcher}" PARENT_SCOPE)
  endif()
  foreach(target IN LISTS arg_UNPARSED_ARGUMENTS)
    set(type "")
    if(TARGET ${target})
      get_target_property(type ${target} TYPE)
    endif()
    if(NOT type STREQUAL "EXECUTABLE")
      message(FATAL_ERROR "signalbox_check_tests: \"${target}\" is not an executable target.")
    endif()
    set_property(TARGET ${target} PROPERTY ${property} "${launcher}")
  endforeach()
endfunction()

cmake_policy(POP)

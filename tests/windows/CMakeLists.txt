add_library(windows_plugin MODULE plugin.cpp)
target_link_libraries(windows_plugin PRIVATE example_gpu)
set_target_properties(windows_plugin PROPERTIES PREFIX "")
add_executable(windows_program program.cpp)
target_link_libraries(windows_program PRIVATE example_gpu shell32)
add_dependencies(windows_program windows_plugin)

signalbox_test(windows command_test.cpp layer_test.cpp lifetime_test.cpp DEPENDS examples signalbox windows_program)

if(CMAKE_CROSSCOMPILING)
  find_package(Python3 REQUIRED COMPONENTS Interpreter)
  add_test(NAME windows:packages COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_packages.py)
  set_tests_properties(windows:packages PROPERTIES LABELS windows TIMEOUT 600 SKIP_RETURN_CODE 77 ENVIRONMENT
    "SIGNALBOX_BUILD_DIR=${PROJECT_BINARY_DIR};SIGNALBOX_DEPS_DIR=${SIGNALBOX_DEPS_DIR};SIGNALBOX_32BIT_BUILD=${SIGNALBOX_32BIT_BUILD}")
endif()

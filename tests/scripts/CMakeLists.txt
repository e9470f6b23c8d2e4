find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
add_test(NAME "scripts:includes keep their direction, and system headers their folders"
  COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/test_includes.py")
set_tests_properties("scripts:includes keep their direction, and system headers their folders"
  PROPERTIES LABELS scripts TIMEOUT 120)

set(SIGNALBOX_64BIT_BUILD "" CACHE PATH "A finished 64-bit build, beside which this 32-bit one is tried")
if(NOT SIGNALBOX_64BIT_BUILD)
  return()
endif()

find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_test(NAME "mixed:one command covers both sizes" COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/test_both_sizes.py)
set_tests_properties("mixed:one command covers both sizes" PROPERTIES LABELS mixed TIMEOUT 300 ENVIRONMENT
  "SIGNALBOX_32BIT_BUILD=${PROJECT_BINARY_DIR};SIGNALBOX_64BIT_BUILD=${SIGNALBOX_64BIT_BUILD}")

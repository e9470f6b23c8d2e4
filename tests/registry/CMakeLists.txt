signalbox_test(registry chain_test.cpp libraries_test.cpp structures_test.cpp LIBRARIES signalbox_support)

# The scripts are the same for every system, and run this machine's compiler.
if(WIN32 OR CMAKE_CROSSCOMPILING)
  return()
endif()
find_package(Python3 3.11 REQUIRED COMPONENTS Interpreter)
function(registry_test name script)
  add_test(NAME "registry:${name}" COMMAND Python3::Interpreter -B "${CMAKE_CURRENT_SOURCE_DIR}/${script}" ${ARGN})
  # A change to the rules runs these too.
  set_tests_properties("registry:${name}" PROPERTIES LABELS "registry;rules" SKIP_RETURN_CODE 77 TIMEOUT 180 ENVIRONMENT
    "SIGNALBOX_DEPS=${SIGNALBOX_DEPS_DIR};SIGNALBOX_VULKAN_INCLUDE=${Vulkan_INCLUDE_DIR};CXX=${CMAKE_CXX_COMPILER}")
endfunction()

registry_test("generated files are current and list every VUID" test_generate.py Current)
registry_test("the generator refuses what has no verdict" test_generate.py Refusals)
registry_test("structure sizes are the compiler's on 64 and 32 bits" test_sizes.py)
registry_test("newer declarations are those of the newest headers" test_newer.py)

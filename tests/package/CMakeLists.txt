add_executable(host_program host_program.cpp)
target_link_libraries(host_program PRIVATE signalbox_harness)
signalbox_test(host host_test.cpp DEPENDS host_program)

signalbox_test(vulkan14 vulkan14_test.cpp)

if(CMAKE_CROSSCOMPILING)
  return()
endif()

signalbox_test(package package_test.cpp DEPENDS example_misuse example_timeline TIMEOUT 600)
target_compile_definitions(test_package PRIVATE
  CMAKE_PROGRAM="${CMAKE_COMMAND}" CPACK_PROGRAM="${CMAKE_CPACK_COMMAND}" COMPILER="${CMAKE_CXX_COMPILER}")
if(TARGET signalbox)
  add_dependencies(test_package signalbox)
endif()

# A test builds app/ as a project of its own. This target is for the linters.
add_executable(shipping_app EXCLUDE_FROM_ALL app/main.cpp)
target_link_libraries(shipping_app PRIVATE Vulkan::Vulkan)

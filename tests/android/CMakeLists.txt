# The emulation-only layer is made as an application would make it: with the option, in a build tree of its own.
include(ExternalProject)
set(small ${PROJECT_BINARY_DIR}/emulation-only)
ExternalProject_Add(emulation_only SOURCE_DIR ${PROJECT_SOURCE_DIR} BINARY_DIR ${small} BUILD_ALWAYS ON INSTALL_COMMAND ""
  CMAKE_ARGS -DSIGNALBOX_SYSTEM=android -DSIGNALBOX_EMULATION_ONLY=ON -DSIGNALBOX_WERROR=${SIGNALBOX_WERROR}
             -DCMAKE_CXX_COMPILER=${CMAKE_CXX_COMPILER})

# This is an object file, because the linker would prefer the simulated driver's definitions to a static library's.
add_library(android_presentation OBJECT ../harness/os/android/presentation.cpp)
target_link_libraries(android_presentation PRIVATE signalbox_harness)
target_sources(signalbox_test_main INTERFACE $<TARGET_OBJECTS:android_presentation>)

signalbox_test(android activation_test.cpp debug_utils_test.cpp logcat_test.cpp properties_test.cpp swapchain_test.cpp
               LIBRARIES signalbox_support DEPENDS emulation_only)

find_package(Python3 REQUIRED COMPONENTS Interpreter)
add_test(NAME android:libraries COMMAND Python3::Interpreter ${CMAKE_CURRENT_SOURCE_DIR}/test_libraries.py)
set_tests_properties(android:libraries PROPERTIES LABELS android TIMEOUT 60 ENVIRONMENT
  "FULL_LAYER=$<TARGET_FILE:VkLayer_signalbox_sync>;SMALL_LAYER=${small}/lib/libVkLayer_signalbox_sync.so")

# CTest knows the programs' cases only when it runs.
file(GENERATE OUTPUT ${CMAKE_CURRENT_BINARY_DIR}/cases.cmake CONTENT "
set(emulation_only_folder [[${small}/lib]])
set(emulation_program [[$<TARGET_FILE:test_emulation>]])
set(android_program [[$<TARGET_FILE:test_android>]])
include([[${CMAKE_CURRENT_SOURCE_DIR}/cases.cmake]])")
set_property(DIRECTORY APPEND PROPERTY TEST_INCLUDE_FILES ${CMAKE_CURRENT_BINARY_DIR}/cases.cmake)

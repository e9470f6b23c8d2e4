# Included by layer/CMakeLists.txt.
if(NOT ANDROID)
  # With the host's compiler, a library of the tests stands in for the log and the properties.
  add_subdirectory(${PROJECT_SOURCE_DIR}/tests/android/system ${PROJECT_BINARY_DIR}/android-system)
elseif(ANDROID_PLATFORM_LEVEL LESS 26)
  message(FATAL_ERROR "Signalbox needs API level 26, not ${ANDROID_PLATFORM_LEVEL}. Raise minSdk, or pass "
                      "-DANDROID_PLATFORM=26 and enable the layer only from Android 8 on.")
endif()

target_compile_definitions(signalbox_support PUBLIC SIGNALBOX_ANDROID PRIVATE _FILE_OFFSET_BITS=64)
target_link_libraries(signalbox_support PRIVATE log)
target_include_directories(VkLayer_signalbox_sync BEFORE PRIVATE os/android/include)

# nodelete keeps the library loaded. The loader closes it with the last instance, but its fork and exit handlers remain.
set(exports ${CMAKE_CURRENT_SOURCE_DIR}/os/android/exports.map)
target_link_options(VkLayer_signalbox_sync PRIVATE
                    LINKER:--version-script=${exports} LINKER:-z,nodelete LINKER:--no-undefined
                    LINKER:-z,max-page-size=16384 LINKER:-z,common-page-size=16384 LINKER:-z,noseparate-code)
set_property(TARGET VkLayer_signalbox_sync PROPERTY LINK_DEPENDS ${exports})

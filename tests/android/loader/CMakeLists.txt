# Android's own libvulkan.so, which scripts/systems/android unpacks, with stand-ins for the system around it.
set(android ${SIGNALBOX_DEPS_DIR}/android-10)
if(NOT EXISTS ${android})
  message(FATAL_ERROR "Android's loader is missing. Run scripts/test android, or configure with -DBUILD_TESTING=OFF.")
endif()

# platform.h stands in for all of these.
set(headers ${CMAKE_CURRENT_BINARY_DIR}/include)
foreach(header android-base/properties.h android-base/strings.h android/dlext.h
        android/hardware/configstore/1.0/ISurfaceFlingerConfigs.h android/hardware/graphics/common/1.0/types.h
        configstore/Utils.h cutils/native_handle.h cutils/properties.h grallocusage/GrallocUsageConversion.h
        graphicsenv/GraphicsEnv.h hardware/hardware.h log/log.h nativebridge/native_bridge.h
        nativeloader/native_loader.h sync/sync.h utils/StrongPointer.h utils/Timers.h utils/Trace.h utils/Vector.h
        ziparchive/zip_archive.h)
  file(CONFIGURE OUTPUT ${headers}/${header} CONTENT "#include \"${CMAKE_CURRENT_SOURCE_DIR}/platform.h\"\n")
endforeach()

file(GLOB loader_sources ${android}/vulkan/libvulkan/*.cpp)
set_source_files_properties(${loader_sources} PROPERTIES COMPILE_OPTIONS "-w;-fpermissive")
add_library(android_loader SHARED ${loader_sources} hal.cpp later_exports.cpp native_buffer.cpp platform.cpp window.cpp)
set_target_properties(android_loader PROPERTIES OUTPUT_NAME vulkan)
target_include_directories(android_loader SYSTEM PRIVATE
  ${headers} ${android}/include ${android}/vulkan/include ${android}/vulkan/libvulkan)
target_link_libraries(android_loader PUBLIC Vulkan::Headers log PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
target_compile_options(android_loader PRIVATE -O0)
add_library(Vulkan::Vulkan ALIAS android_loader)

file(READ ${android}/vulkan/libvulkan/api_gen.cpp dispatch)
string(REGEX MATCHALL "PROC.true, dev, [A-Za-z]+" required "${dispatch}")
list(TRANSFORM required REPLACE ".* " vk)
list(JOIN required " " required)
set_property(SOURCE hal.cpp PROPERTY COMPILE_DEFINITIONS REQUIRED_FUNCTIONS=" ${required} ")

# The Khronos layer checks what the emulation sends down. The loader finds its exports through this library.
set(other_layers ${CMAKE_CURRENT_BINARY_DIR}/layers)
find_library(SIGNALBOX_KHRONOS_LAYER VkLayer_khronos_validation REQUIRED)
add_library(VkLayer_khronos MODULE khronos_layer.cpp)
target_link_libraries(VkLayer_khronos PRIVATE Vulkan::Headers ${SIGNALBOX_KHRONOS_LAYER} ${CMAKE_DL_LIBS})
target_link_options(VkLayer_khronos PRIVATE LINKER:--no-as-needed LINKER:-z,nodelete)
set_target_properties(VkLayer_khronos PROPERTIES LIBRARY_OUTPUT_DIRECTORY ${other_layers})
add_dependencies(android_loader VkLayer_khronos)

set_property(SOURCE platform.cpp PROPERTY COMPILE_DEFINITIONS
  LAYER_FOLDER="${PROJECT_BINARY_DIR}/lib" OTHER_LAYERS="${other_layers}")
target_compile_definitions(android_loader PRIVATE VK_USE_PLATFORM_ANDROID_KHR VK_NO_PROTOTYPES LOG_TAG="vulkan")

# Settings, text and operating-system calls; the command links these too.
file(GLOB support_sources CONFIGURE_DEPENDS api/*.cpp os/${SIGNALBOX_SYSTEM}/*.cpp settings/*.cpp support/*.cpp)
add_library(signalbox_support STATIC ${support_sources} trace/header.cpp)
target_include_directories(signalbox_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR})
target_link_libraries(signalbox_support PUBLIC Vulkan::Headers Threads::Threads ${CMAKE_DL_LIBS}
                                        PRIVATE signalbox_vulkan_utils)
signalbox_unity_by_folder(signalbox_support)

file(GLOB layer_sources CONFIGURE_DEPENDS
     diagnosis/*.cpp driver/*.cpp emulation/*.cpp entry/*.cpp markers/*.cpp model/*.cpp report/*.cpp rules/*.cpp trace/*.cpp)
list(FILTER layer_sources EXCLUDE REGEX "/trace/header\\.cpp$")
add_library(VkLayer_signalbox_sync MODULE ${layer_sources})
target_link_libraries(VkLayer_signalbox_sync PRIVATE signalbox_support nlohmann_json::nlohmann_json)
signalbox_unity_by_folder(VkLayer_signalbox_sync)
target_compile_definitions(VkLayer_signalbox_sync PRIVATE SIGNALBOX_VERSION="${PROJECT_VERSION}")

include(../cmake/systems/${SIGNALBOX_SYSTEM}.cmake)

# Settings, text and operating-system calls; the command links these too.
file(GLOB support_sources CONFIGURE_DEPENDS support/*.cpp)
add_library(signalbox_support STATIC ${support_sources})
target_include_directories(signalbox_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR})
target_link_libraries(signalbox_support PUBLIC Vulkan::Headers Threads::Threads ${CMAKE_DL_LIBS})

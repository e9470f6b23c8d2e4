set(system_sources os/stacks/*.cpp os/${SIGNALBOX_SYSTEM}/*.cpp)
if(NOT SIGNALBOX_SYSTEM STREQUAL "windows")
  list(APPEND system_sources os/posix/*.cpp)
endif()

# Settings, text and operating-system calls; the command links these too.
file(GLOB support_sources CONFIGURE_DEPENDS api/*.cpp ${system_sources} settings/*.cpp support/*.cpp)
add_library(signalbox_support STATIC ${support_sources} trace/header.cpp)
target_include_directories(signalbox_support PUBLIC ${CMAKE_CURRENT_SOURCE_DIR} ${PROJECT_SOURCE_DIR})
target_link_libraries(signalbox_support PUBLIC Vulkan::Headers Threads::Threads ${CMAKE_DL_LIBS})
if(SIGNALBOX_EMULATION_ONLY)
  target_compile_definitions(signalbox_support PUBLIC SIGNALBOX_EMULATION_ONLY)
else()
  target_link_libraries(signalbox_support PUBLIC nlohmann_json::nlohmann_json PRIVATE signalbox_vulkan_utilities)
endif()
signalbox_unity_by_folder(signalbox_support)

file(GLOB layer_sources CONFIGURE_DEPENDS driver/*.cpp emulation/*.cpp entry/*.cpp report/*.cpp)
# Microsoft's linker wants a definition even for a call in code that it drops, so on Windows every file is compiled.
if(SIGNALBOX_EMULATION_ONLY AND NOT WIN32)
  # The linker would drop these files. Leaving them out saves the compiler's time.
  list(FILTER layer_sources EXCLUDE REGEX
       "/(added_extensions|caller|claims|device_loss|host_trace|judge|loss_report|submit|tracker)\\.cpp$")
  list(FILTER layer_sources EXCLUDE REGEX
       "/((command_buffer|event|marker|query)_hooks|device_fault|hang_report|provenance)\\.cpp$")
  # From these files the linker keeps only the naming of a handle, the stages that a queue supports, and a destructor.
  list(APPEND layer_sources model/describe.cpp rules/stage_rules.cpp rules/verdict.cpp)
else()
  file(GLOB checks CONFIGURE_DEPENDS diagnosis/*.cpp markers/*.cpp model/*.cpp rules/*.cpp trace/*.cpp)
  list(FILTER checks EXCLUDE REGEX "/trace/header\\.cpp$")
  list(APPEND layer_sources ${checks})
endif()

if(SIGNALBOX_SYSTEM STREQUAL "android")
  # Gradle packs only SHARED libraries. Nothing may link this one, because it exports the same names as the loader.
  add_library(VkLayer_signalbox_sync SHARED ${layer_sources} entry/exports/android.cpp)
else()
  add_library(VkLayer_signalbox_sync MODULE ${layer_sources} entry/exports/khronos.cpp)
endif()
target_link_libraries(VkLayer_signalbox_sync PRIVATE signalbox_support)
signalbox_unity_by_folder(VkLayer_signalbox_sync)
target_compile_definitions(VkLayer_signalbox_sync PRIVATE SIGNALBOX_VERSION="${PROJECT_VERSION}")

if(SIGNALBOX_EMULATION_ONLY AND NOT WIN32)
  # Every build type is optimised, because the optimiser removes the calls into the missing files (entry/edition.h).
  set(for_size -Os -ffunction-sections -fdata-sections -fno-asynchronous-unwind-tables)
  target_compile_options(signalbox_support PRIVATE ${for_size})
  target_compile_options(VkLayer_signalbox_sync PRIVATE ${for_size})
  target_link_options(VkLayer_signalbox_sync PRIVATE ${for_size} LINKER:--gc-sections)
  # Link-time optimisation makes it smaller still. Programs that link signalbox_support would then need it too.
  include(CheckIPOSupported)
  check_ipo_supported(RESULT has_ipo LANGUAGES CXX)
  if(has_ipo AND NOT signalbox_builds_programs)
    set_target_properties(signalbox_support VkLayer_signalbox_sync PROPERTIES INTERPROCEDURAL_OPTIMIZATION ON)
  endif()
  if(ANDROID)
    # The NDK's linker can fold identical functions, of which templates make many.
    target_link_options(VkLayer_signalbox_sync PRIVATE LINKER:--icf=all)
  endif()
endif()

include(../cmake/systems/${SIGNALBOX_SYSTEM}.cmake)

find_package(Threads REQUIRED)

# A project that embeds this one may bring its own copies.
if(NOT TARGET Vulkan::Headers)
  find_package(VulkanHeaders REQUIRED CONFIG)
endif()
if(NOT TARGET nlohmann_json::nlohmann_json)
  find_package(nlohmann_json REQUIRED)
endif()

# Only the header is used. The layer adds no library to its host's link.
find_path(SIGNALBOX_XXHASH_INCLUDE_DIR xxhash.h)
if(NOT SIGNALBOX_XXHASH_INCLUDE_DIR)
  message(FATAL_ERROR "xxhash.h was not found. On Debian, install libxxhash-dev.")
endif()
include_directories(SYSTEM ${SIGNALBOX_XXHASH_INCLUDE_DIR})

# The headers of Vulkan-Utility-Libraries, or of vk_layer_utils before it. api/names.h hides which.
add_library(signalbox_vulkan_utils INTERFACE)
target_link_libraries(signalbox_vulkan_utils INTERFACE Vulkan::Headers)
if(NOT TARGET Vulkan::UtilityHeaders)
  find_package(VulkanUtilityLibraries CONFIG QUIET)
endif()
if(TARGET Vulkan::UtilityHeaders)
  target_link_libraries(signalbox_vulkan_utils INTERFACE Vulkan::UtilityHeaders)
else()
  find_path(SIGNALBOX_LAYER_UTILS_INCLUDE_DIR vulkan/vk_typemap_helper.h)
  if(NOT SIGNALBOX_LAYER_UTILS_INCLUDE_DIR)
    message(FATAL_ERROR "Neither Vulkan-Utility-Libraries nor vk_layer_utils was found. Install "
                        "vulkan-utility-libraries-dev (Debian 13) or vulkan-validationlayers-dev (Debian 12).")
  endif()
  target_include_directories(signalbox_vulkan_utils SYSTEM INTERFACE ${SIGNALBOX_LAYER_UTILS_INCLUDE_DIR})
endif()

# The layer does not link the loader, but its manifests depend on the loader's age. With none, assume an old one.
find_library(SIGNALBOX_LOADER_LIBRARY NAMES vulkan libvulkan.so.1)
set(signalbox_loader_version 1.3.239)
if(SIGNALBOX_LOADER_LIBRARY)
  file(REAL_PATH ${SIGNALBOX_LOADER_LIBRARY} signalbox_loader_file)
  if(signalbox_loader_file MATCHES "\\.so\\.([0-9]+\\.[0-9]+\\.[0-9]+)$")
    set(signalbox_loader_version ${CMAKE_MATCH_1})
  endif()
endif()

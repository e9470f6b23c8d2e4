if(NOT ANDROID)
  find_package(Threads REQUIRED)
elseif(NOT TARGET Threads::Threads)
  # Bionic has threads, but CMake's check for them calls pthread_cancel, which Bionic lacks.
  add_library(Threads::Threads INTERFACE IMPORTED)
endif()

set(SIGNALBOX_HEADERS "" CACHE PATH "A folder with the headers of Vulkan-Utility-Libraries and nlohmann/json")

# The Vulkan headers, which every build needs. A project that embeds this one may have defined the target already.
if(NOT TARGET Vulkan::Headers)
  if(SIGNALBOX_HEADERS AND EXISTS "${SIGNALBOX_HEADERS}/vulkan/vulkan_core.h")
    add_library(Vulkan::Headers INTERFACE IMPORTED)
    target_include_directories(Vulkan::Headers INTERFACE "${SIGNALBOX_HEADERS}")
  elseif(ANDROID)
    # The NDK has no CMake package for its Vulkan headers. They are in the compiler's search path.
    add_library(Vulkan::Headers INTERFACE IMPORTED)
  else()
    find_package(VulkanHeaders REQUIRED CONFIG)
  endif()
endif()
get_property(vulkan_folders TARGET Vulkan::Headers PROPERTY INTERFACE_INCLUDE_DIRECTORIES)
string(REGEX REPLACE "\\$<BUILD_INTERFACE:([^>]*)>" "\\1" vulkan_folders "${vulkan_folders}")
find_file(SIGNALBOX_VULKAN_HEADER vulkan/vulkan_core.h REQUIRED NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH
          PATHS ${vulkan_folders} ${CMAKE_CXX_IMPLICIT_INCLUDE_DIRECTORIES} ${CMAKE_SYSROOT}/usr/include)
file(STRINGS ${SIGNALBOX_VULKAN_HEADER} vulkan_is_new_enough REGEX "^#define VK_EXT_swapchain_maintenance1 ")
if(NOT vulkan_is_new_enough)
  message(FATAL_ERROR "${SIGNALBOX_VULKAN_HEADER} is older than Vulkan 1.3.237. Use a newer SDK or NDK, or define "
                      "the target Vulkan::Headers first.")
endif()

include(${CMAKE_CURRENT_LIST_DIR}/Libraries.cmake)

# The version of the registry that generated/ comes from. The manifests give it as the layer's API version.
set(signalbox_generated_file ${PROJECT_SOURCE_DIR}/generated/structures.h)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${signalbox_generated_file})
file(STRINGS ${signalbox_generated_file} signalbox_first_line LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" SIGNALBOX_REGISTRY_VERSION "${signalbox_first_line}")

# The layer does not link the loader, but its manifests depend on the loader's version. If none is found, assume an old one.
find_library(SIGNALBOX_LOADER_LIBRARY NAMES vulkan libvulkan.so.1)
set(signalbox_loader_version 1.3.239)
if(SIGNALBOX_LOADER_LIBRARY)
  file(REAL_PATH ${SIGNALBOX_LOADER_LIBRARY} signalbox_loader_file)
  if(signalbox_loader_file MATCHES "\\.so\\.([0-9]+\\.[0-9]+\\.[0-9]+)$")
    set(signalbox_loader_version ${CMAKE_MATCH_1})
  endif()
endif()

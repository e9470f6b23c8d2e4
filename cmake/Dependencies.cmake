if(NOT ANDROID)
  find_package(Threads REQUIRED)
elseif(NOT TARGET Threads::Threads)
  # They are in Bionic, but CMake's check calls pthread_cancel, which is not.
  add_library(Threads::Threads INTERFACE IMPORTED)
endif()

# The layer itself needs nothing else. A project that embeds this one may bring its own copy; the NDK has no package
# for its own, which are in the compiler's search path.
if(NOT TARGET Vulkan::Headers AND NOT ANDROID)
  find_package(VulkanHeaders REQUIRED CONFIG)
elseif(NOT TARGET Vulkan::Headers)
  add_library(Vulkan::Headers INTERFACE IMPORTED)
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

# For the command and the tests.
if((SIGNALBOX_BUILD_COMMAND OR BUILD_TESTING) AND NOT TARGET nlohmann_json::nlohmann_json)
  find_package(nlohmann_json REQUIRED)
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

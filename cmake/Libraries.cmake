# Finds the two libraries that the full layer needs besides the Vulkan headers. It uses only their headers.
#
#   nlohmann_json::nlohmann_json
#   signalbox_vulkan_utilities     vk_layer_utils, or its successor Vulkan-Utility-Libraries
#
# If one is missing and only the layer is to be built, this switches to the emulation-only build.

function(signalbox_find_json)
  if(TARGET nlohmann_json::nlohmann_json)
    return()
  elseif(SIGNALBOX_HEADERS AND EXISTS "${SIGNALBOX_HEADERS}/nlohmann/json.hpp")
    add_library(nlohmann_json::nlohmann_json INTERFACE IMPORTED)
    target_include_directories(nlohmann_json::nlohmann_json INTERFACE "${SIGNALBOX_HEADERS}")
  else()
    # 3.9 added ordered_json.
    find_package(nlohmann_json 3.9 QUIET CONFIG)
  endif()
endfunction()

# Defines signalbox_vulkan_utilities, or sets `problem` to the reason why it cannot.
function(signalbox_find_vulkan_utilities problem vulkan_folders)
  set(header vulkan/vk_enum_string_helper.h)
  if(TARGET Vulkan::UtilityHeaders)
    add_library(signalbox_vulkan_utilities INTERFACE IMPORTED)
    target_link_libraries(signalbox_vulkan_utilities INTERFACE Vulkan::UtilityHeaders)
    return()
  endif()
  find_path(utilities_folder ${header} NO_CACHE NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH
            PATHS ${SIGNALBOX_HEADERS} ${vulkan_folders})
  find_path(utilities_folder ${header} NO_CACHE)
  if(NOT utilities_folder)
    set(${problem} "${header} was not found." PARENT_SCOPE)
    return()
  endif()

  # The header names every enumerator of its own release, so it does not compile with older Vulkan headers.
  set(folders ${vulkan_folders} ${utilities_folder})
  if(NOT "${folders}" STREQUAL "${SIGNALBOX_MATCHING_HEADERS}")
    set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
    set(probe ${PROJECT_BINARY_DIR}/CMakeFiles/vulkan_utilities)
    file(WRITE ${probe}.cpp "#include <${header}>\n")
    try_compile(SIGNALBOX_UTILITIES_COMPILE ${probe} ${probe}.cpp CMAKE_FLAGS "-DINCLUDE_DIRECTORIES=${folders}")
    if(NOT SIGNALBOX_UTILITIES_COMPILE)
      cmake_path(APPEND utilities_folder ${header} OUTPUT_VARIABLE path)
      set(${problem} "${path} does not compile with ${SIGNALBOX_VULKAN_HEADER}." PARENT_SCOPE)
      return()
    endif()
    set(SIGNALBOX_MATCHING_HEADERS "${folders}" CACHE INTERNAL "The folders whose headers are known to compile together")
  endif()
  add_library(signalbox_vulkan_utilities INTERFACE IMPORTED)
  target_include_directories(signalbox_vulkan_utilities INTERFACE ${utilities_folder})
endfunction()

set(signalbox_builds_programs OFF)
if(SIGNALBOX_BUILD_COMMAND OR BUILD_TESTING)
  set(signalbox_builds_programs ON)
endif()

set(signalbox_problems "")
if(NOT SIGNALBOX_EMULATION_ONLY)
  signalbox_find_vulkan_utilities(signalbox_problems "${vulkan_folders}")
endif()
if(NOT SIGNALBOX_EMULATION_ONLY OR signalbox_builds_programs)
  signalbox_find_json()
  if(NOT TARGET nlohmann_json::nlohmann_json)
    string(APPEND signalbox_problems " nlohmann/json 3.9 or later was not found.")
  endif()
endif()

if(signalbox_problems)
  string(STRIP "${signalbox_problems}" signalbox_problems)
  string(CONCAT signalbox_advice
    "Validation and hang diagnosis need nlohmann/json, and Vulkan-Utility-Libraries or vk_layer_utils from the same "
    "release as the Vulkan headers. Debian's packages are nlohmann-json3-dev and vulkan-utility-libraries-dev, or on "
    "Debian 12 vulkan-validationlayers-dev. Elsewhere, set SIGNALBOX_HEADERS to a folder that holds their headers.")
  if(signalbox_builds_programs OR SIGNALBOX_HEADERS)
    message(FATAL_ERROR "${signalbox_problems}\n${signalbox_advice}\n"
                        "A new build with -DSIGNALBOX_EMULATION_ONLY=ON needs neither library.")
  endif()
  message(WARNING "Signalbox will only emulate timeline semaphores. ${signalbox_problems}\n${signalbox_advice}\n"
                  "If emulation is all that you want, set SIGNALBOX_EMULATION_ONLY to silence this warning.")
  set(SIGNALBOX_EMULATION_ONLY ON)
endif()

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_CXX_SCAN_FOR_MODULES OFF)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
if(PROJECT_IS_TOP_LEVEL)
  set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
endif()

# Compiles a target as one unit, so that its headers and templates are worked through once.
option(SIGNALBOX_UNITY "Compile some targets as one unit each; off, compile_commands.json lists every file" ON)
function(signalbox_unity target)
  set_target_properties(${target} PROPERTIES UNITY_BUILD ${SIGNALBOX_UNITY} UNITY_BUILD_BATCH_SIZE 0)
endfunction()

# Vulkan structures are meant to be initialised in part.
add_compile_options(-Wall -Wextra -Wno-missing-field-initializers)
if(CMAKE_CXX_COMPILER_ID STREQUAL "GNU" AND CMAKE_CXX_COMPILER_VERSION VERSION_LESS 13)
  # GCC 12 sees an overlap that is not there in "literal" + std::string.
  add_compile_options(-Wno-restrict)
endif()
if(SIGNALBOX_WERROR)
  add_compile_options(-Werror)
endif()

if(SIGNALBOX_SANITIZE MATCHES "^(thread|address,undefined)$")
  add_compile_options(-fsanitize=${SIGNALBOX_SANITIZE} -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=${SIGNALBOX_SANITIZE})
  if(SIGNALBOX_SANITIZE MATCHES "undefined")
    # Vulkan's enumerations carry values that are newer than our headers.
    add_compile_options(-fno-sanitize=enum)
  endif()
elseif(SIGNALBOX_SANITIZE)
  message(FATAL_ERROR "SIGNALBOX_SANITIZE is \"${SIGNALBOX_SANITIZE}\". Give \"thread\" or \"address,undefined\".")
endif()

# The manifests name the library by a relative path, so that the tree can be moved.
#
# They list no device extension. The loader would add an implicit layer's below us, where every driver would seem to
# have timelines, and would accept an explicit layer's even with emulation off. The layer adds its own in code.

# Loaders before 1.3.247 switch on only explicit layers through VK_INSTANCE_LAYERS, so a second manifest is needed.
# Loaders from 1.4.340 warn about the duplicate. On Windows only the implicit one is registered, and `signalbox run`
# uses the other where that has not been done.
if(signalbox_loader_version VERSION_LESS 1.3.247 OR WIN32)
  set(loader_needs_explicit_manifest ON)
endif()
option(SIGNALBOX_EXPLICIT_MANIFEST "Add an explicit manifest beside the implicit one" ${loader_needs_explicit_manifest})
set(SIGNALBOX_INSTALL_LIBDIR lib${SIGNALBOX_BITS_SUFFIX} CACHE STRING "Where the library is installed, relative to the prefix")

# kind: implicit or explicit.
function(signalbox_write_manifest file kind library_folder)
  set(here ${CMAKE_CURRENT_FUNCTION_LIST_DIR})
  set(library_path ${library_folder}/libVkLayer_signalbox_sync.so)
  set(platform LINUX)
  if(WIN32)
    # The loader takes a path with no backslash for a bare name.
    string(REPLACE "/" [[\\]] library_path ${library_folder}/VkLayer_signalbox_sync.dll)
    set(platform WINDOWS)
  endif()

  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${here}/features.json)
  file(READ ${here}/features.json features)
  string(STRIP "${features}" features)
  string(REPLACE "\n" "\n        " features "${features}")

  set(switches "")
  if(kind STREQUAL "implicit")
    set(switches [[

        "enable_environment": {"SIGNALBOX_ENABLE": "1"},
        "disable_environment": {"SIGNALBOX_DISABLE": "1"},]])
  endif()

  # A loader that is older than the extension refuses it, yet would offer an implicit layer's to every program.
  set(layer_settings_extension "")
  # On Windows the loader comes with the graphics driver, so its version is unknown when building, and is usually recent.
  if(kind STREQUAL "explicit" OR WIN32 OR signalbox_loader_version VERSION_GREATER_EQUAL 1.3.272)
    set(layer_settings_extension [[,
            {"name": "VK_EXT_layer_settings", "spec_version": "2"}]])
  endif()

  configure_file(${here}/VkLayer_signalbox_sync.json.in ${file} @ONLY)
endfunction()

foreach(kind implicit explicit)
  set(folder share/vulkan/${kind}_layer.d)
  set(name VkLayer_signalbox_sync${SIGNALBOX_BITS_SUFFIX}.json)
  set(built ${PROJECT_BINARY_DIR}/${folder}/${name})
  set(to_install ${CMAKE_CURRENT_BINARY_DIR}/${kind}/${name})
  if(kind STREQUAL "explicit" AND NOT SIGNALBOX_EXPLICIT_MANIFEST)
    file(REMOVE ${built})
    continue()
  endif()
  signalbox_write_manifest(${built} ${kind} ../../../lib)
  if(SIGNALBOX_INSTALL)
    signalbox_write_manifest(${to_install} ${kind} ../../../${SIGNALBOX_INSTALL_LIBDIR})
    install(FILES ${to_install} DESTINATION ${folder} COMPONENT layer)
  endif()
endforeach()

# signalbox_ship_beside(<target> [DESTINATION <folder>])
# Puts the layer in signalbox/ beside the target's executable, and installs it in <folder>/signalbox.
set(shipped_manifest ${CMAKE_CURRENT_BINARY_DIR}/shipped/VkLayer_signalbox_sync.json)
signalbox_write_manifest(${shipped_manifest} explicit .)
set_property(GLOBAL PROPERTY SIGNALBOX_SHIPPED_MANIFEST ${shipped_manifest})

function(signalbox_ship_beside target)
  cmake_parse_arguments(PARSE_ARGV 1 arg "" DESTINATION "")
  get_property(manifest GLOBAL PROPERTY SIGNALBOX_SHIPPED_MANIFEST)
  set(files $<TARGET_FILE:VkLayer_signalbox_sync> ${manifest})
  set(folder $<TARGET_FILE_DIR:${target}>/signalbox)

  add_dependencies(${target} VkLayer_signalbox_sync)
  set_property(TARGET ${target} APPEND PROPERTY LINK_DEPENDS ${files})
  add_custom_command(TARGET ${target} POST_BUILD
    COMMAND ${CMAKE_COMMAND} -E make_directory ${folder}
    COMMAND ${CMAKE_COMMAND} -E copy_if_different ${files} ${folder}
    VERBATIM)
  if(arg_DESTINATION)
    install(FILES ${files} ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/../LICENSE DESTINATION ${arg_DESTINATION}/signalbox)
  endif()
endfunction()

if(BUILD_TESTING AND NOT WIN32)
  add_executable(describe_settings describe_settings.cpp)
  target_link_libraries(describe_settings PRIVATE signalbox_support nlohmann_json::nlohmann_json)
  target_compile_options(describe_settings PRIVATE ${SIGNALBOX_UNOPTIMISED})
  add_custom_target(settings-files COMMAND describe_settings write ${PROJECT_SOURCE_DIR} VERBATIM)
endif()

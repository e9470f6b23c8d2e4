# Install rules, and CPack's .deb and tarball. The manifests' rules are in manifest/.
install(TARGETS VkLayer_signalbox_sync LIBRARY DESTINATION ${SIGNALBOX_INSTALL_LIBDIR})
if(TARGET signalbox-symbols)
  install(TARGETS signalbox-symbols RUNTIME DESTINATION ${SIGNALBOX_INSTALL_LIBDIR})
endif()
if(TARGET signalbox)
  install(TARGETS signalbox RUNTIME DESTINATION bin)
endif()
install(FILES README.md manifest/vk_layer_settings.txt DESTINATION share/doc/signalbox OPTIONAL)
install(FILES LICENSE DESTINATION share/doc/signalbox RENAME copyright)
install(DIRECTORY docs DESTINATION share/doc/signalbox)

if(NOT PROJECT_IS_TOP_LEVEL)
  return()
endif()

set(CPACK_GENERATOR DEB TGZ)
set(CPACK_PACKAGE_NAME signalbox)
set(CPACK_PACKAGE_VENDOR "The Signalbox project")
set(CPACK_PACKAGE_CONTACT "The Signalbox project" CACHE STRING "The Maintainer field of the .deb")
set(CPACK_PACKAGE_DESCRIPTION
    "Signalbox validates the use of Vulkan semaphores and fences, emulates timeline
semaphores on drivers that lack them, and explains hangs. It is off until a
program or its user asks for it.")
set(CPACK_PACKAGE_FILE_NAME signalbox-${PROJECT_VERSION}-linux-${CMAKE_SYSTEM_PROCESSOR})
set(CPACK_RESOURCE_FILE_LICENSE ${PROJECT_SOURCE_DIR}/LICENSE)
set(CPACK_STRIP_FILES ON)
set(CPACK_VERBATIM_VARIABLES ON)
set(CPACK_SOURCE_IGNORE_FILES "/\\.git/" "/build[^/]*/")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION devel)
set(CPACK_DEBIAN_PACKAGE_DEPENDS libvulkan1)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
include(CPack)

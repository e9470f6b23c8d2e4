add_executable(print_settings print_settings.cpp)
target_link_libraries(print_settings PRIVATE signalbox_support)

signalbox_test(settings
  delivery_test.cpp file_property_test.cpp logs_test.cpp parser_test.cpp sources_test.cpp support_test.cpp
  suppressions_test.cpp
  LINUX linux_test.cpp
  LABELS sanitize LIBRARIES signalbox_support nlohmann_json::nlohmann_json DEPENDS print_settings)

if(NOT TARGET describe_settings)
  return()
endif()
add_test(NAME "settings:the manifest, the sample file and the manual match the table"
  COMMAND describe_settings check ${PROJECT_SOURCE_DIR})
set_tests_properties("settings:the manifest, the sample file and the manual match the table"
  PROPERTIES LABELS settings TIMEOUT 30)

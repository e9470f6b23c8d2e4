# Makes the tables of api/names.cpp from the Vulkan header. The NDK has no library of such names.
function(signalbox_write_vulkan_names header output)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${header})
  file(READ ${header} text)
  string(REGEX MATCH "typedef enum VkResult {[^}]*" result_text "${text}")
  string(REGEX MATCH "typedef enum VkStructureType {[^}]*" structure_type_text "${text}")
  string(REGEX MATCHALL "VK_[A-Z0-9_]+ = -?[0-9]+" results "${result_text}")
  string(REGEX MATCHALL "VK_[A-Z0-9_]+ = [0-9]+" structure_types "${structure_type_text}")
  string(REGEX MATCHALL "VK_PIPELINE_STAGE_2_[A-Z0-9_]+ = 0x[0-9A-F]+" stages "${text}")
  list(TRANSFORM stages REPLACE "0x0+" "0x")
  foreach(table results structure_types stages)
    list(TRANSFORM ${table} REPLACE "(.*) = (.*)" "\"<\\2>\\1\\\\0\"")
    list(JOIN ${table} "\n" ${table})
  endforeach()
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT [[
constexpr char result_names[] = @results@;
constexpr char structure_type_names[] = @structure_types@;
constexpr char stage_names[] = @stages@;
]])
endfunction()

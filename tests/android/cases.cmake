# Read by CTest, after the cases of every folder.

function(leave_out reason)
  foreach(case IN LISTS ARGN)
    string(REGEX REPLACE "^emulation:" "emulation-only:" twin "${case}")
    set_tests_properties("${case}" "${twin}" PROPERTIES DISABLED ON)
    list(FIND built_cases "${case}" index)
    if(index GREATER -1)
      message("SKIPPED: ${case}: ${reason}")
    endif()
  endforeach()
endfunction()

# The emulation's cases once more, on the emulation-only build. A property outranks the settings that they make.
set(cases ${test_emulation_TESTS} ${test_android_TESTS})
list(FILTER cases INCLUDE REGEX "^(emulation:|android:emulated )")
list(FILTER cases EXCLUDE REGEX "and the layer's reports$")
foreach(case IN LISTS cases)
  string(REGEX MATCH "^([a-z]+):(.*)" parts "${case}")
  string(REPLACE "," "\\," pattern "${CMAKE_MATCH_2}")
  add_test("emulation-only:${CMAKE_MATCH_2}" "${${CMAKE_MATCH_1}_program}" "${pattern}")
  set_tests_properties("emulation-only:${CMAKE_MATCH_2}" PROPERTIES
    LABELS "${CMAKE_MATCH_1};emulation-only" TIMEOUT 60 SKIP_RETURN_CODE 77
    ENVIRONMENT
    "ANDROID_LAYER_FOLDER=${emulation_only_folder};ANDROID_PROPERTY=debug.vulkan.signalbox_sync.validation=false")
endforeach()

set(built_cases ${test_emulation_TESTS} ${test_footprint_TESTS} ${test_races_TESTS} ${test_reasons_TESTS}
    ${test_rules_TESTS})
leave_out("it watches for a present or an acquire in the driver, and Android's loader makes its own"
  "races:two threads on one fence, event, swapchain or pool are reported"
  "emulation:a present that blocks does not keep back what can do without its queue"
  "emulation:a present does not wait for a stalled queue")
leave_out("it repeats a present that has failed, after which Android's swapchain is out of date"
  "emulation:whichever driver call fails the program either carries on correctly or loses its device")
leave_out("this driver has no VK_EXT_debug_utils to take them"
  "emulation:an emulated semaphore takes a name and a tag")
leave_out("its verdicts are those under the Khronos loader"
  "rules:every difference from the Khronos validation layer has a reason")
leave_out("here a present exports a sync file, and the simulated driver remembers each for good"
  "footprint:presents on a queue that is never idled or fenced leave nothing behind"
  "footprint:a frame loop with no host wait at all leaves nothing behind")
leave_out("on Android the program is itself a library"
  "reasons:a faulty call names the library or the layer that made it")

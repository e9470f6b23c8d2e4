signalbox_test(emulation
  rigs.cpp batch_contents_test.cpp blocking_status_test.cpp exact_waits_test.cpp faults_test.cpp held_work_test.cpp
  host_waits_test.cpp limits_test.cpp loss_test.cpp objects_test.cpp present_test.cpp queues_test.cpp threads_test.cpp
  LINUX layer_heap.cpp scheduling_test.cpp
  LABELS sanitize)
if(WIN32)
  target_sources(test_emulation PRIVATE no_layer_heap.cpp)
  return()
endif()

# Sanitizers have heaps and threads of their own, which these tests would count.
signalbox_test(footprint rigs.cpp footprint_test.cpp layer_heap.cpp LABELS emulation)

add_executable(exit_program exit_program.cpp)
target_link_libraries(exit_program PRIVATE signalbox_harness)
signalbox_test(exit exit_test.cpp LABELS emulation DEPENDS exit_program)
target_compile_definitions(test_exit PRIVATE EXIT_PROGRAM="$<TARGET_FILE:exit_program>")

if(SIGNALBOX_SANITIZE STREQUAL thread)
  set_property(SOURCE rigs.cpp PROPERTY COMPILE_DEFINITIONS THREAD_SANITIZER)
endif()

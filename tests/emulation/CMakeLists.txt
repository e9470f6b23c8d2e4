signalbox_test(emulation
  rigs.cpp batch_contents_test.cpp faults_test.cpp held_work_test.cpp host_waits_test.cpp loss_test.cpp
  objects_test.cpp present_test.cpp queues_test.cpp layer_heap.cpp
  LABELS sanitize)

# Sanitizers have heaps and threads of their own, which these tests would count.
signalbox_test(footprint rigs.cpp footprint_test.cpp layer_heap.cpp LABELS emulation)

if(SIGNALBOX_SANITIZE STREQUAL thread)
  set_property(SOURCE rigs.cpp PROPERTY COMPILE_DEFINITIONS THREAD_SANITIZER)
endif()

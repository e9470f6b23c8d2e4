add_library(signalbox_random STATIC
  commands.cpp excess.cpp frames.cpp generator.cpp mistakes.cpp model.cpp oracle.cpp program.cpp recorder.cpp
  recordings.cpp runner.cpp starvation.cpp)
signalbox_unity(signalbox_random)
target_link_libraries(signalbox_random PUBLIC signalbox_harness)
# The model is all bit sets, which are slow unoptimised. A source's options come after the harness's -O0.
set_source_files_properties(excess.cpp model.cpp PROPERTIES COMPILE_OPTIONS -O1)

signalbox_test(random seeds.cpp model_test.cpp valid_test.cpp faulty_test.cpp reduced_test.cpp
  LIBRARIES signalbox_random LABELS sanitize TIMEOUT 180)
signalbox_test(random_drivers seeds.cpp real_drivers_test.cpp LIBRARIES signalbox_random LABELS random TIMEOUT 180)
if(CMAKE_CROSSCOMPILING)
  set_property(SOURCE seeds.cpp PROPERTY COMPILE_DEFINITIONS UNDER_AN_EMULATOR)
endif()

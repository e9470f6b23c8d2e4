add_subdirectory(../old_driver old_driver)

signalbox_test(programs programs.cpp programs_test.cpp markers_test.cpp old_driver_test.cpp
  DEPENDS example_timeline signalbox_old_driver TIMEOUT 180)

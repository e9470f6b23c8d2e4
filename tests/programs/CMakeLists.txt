signalbox_test(programs programs_test.cpp DEPENDS example_timeline TIMEOUT 180)

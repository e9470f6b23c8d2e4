signalbox_test(repeats ../random/seeds.cpp arguments_test.cpp runs_test.cpp streams_test.cpp
  LIBRARIES signalbox_random LABELS sanitize TIMEOUT 180)

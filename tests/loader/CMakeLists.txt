signalbox_test(loader
  activation_test.cpp device_creation_test.cpp lookup_test.cpp queries_test.cpp
  LABELS sanitize)

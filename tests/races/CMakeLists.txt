signalbox_test(races paused_call.cpp shared_queue_test.cpp LABELS sanitize)

signalbox_test(races overlap_test.cpp paused_call.cpp shared_queue_test.cpp LABELS sanitize)

signalbox_test(races model_lock_test.cpp overlap_test.cpp paused_call.cpp shared_queue_test.cpp LABELS sanitize)

// As much of the NDK's header as the layer and the loader use.
#pragma once

// NOLINTBEGIN(readability-identifier-naming,bugprone-reserved-identifier): Android's names.
enum { ANDROID_LOG_UNKNOWN = 0, ANDROID_LOG_DEBUG = 3, ANDROID_LOG_INFO, ANDROID_LOG_WARN, ANDROID_LOG_ERROR };

extern "C" int __android_log_write(int priority, const char* tag, const char* text);
// NOLINTEND(readability-identifier-naming,bugprone-reserved-identifier)

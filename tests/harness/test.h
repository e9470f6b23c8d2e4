// The one header that a test file needs: Catch2 (version 2 or 3) and the whole harness.
#pragma once

#if __has_include(<catch2/catch_test_macros.hpp>)
#include <catch2/catch_test_macros.hpp>
#include <catch2/generators/catch_generators.hpp>
#include <catch2/generators/catch_generators_range.hpp>
#include <catch2/matchers/catch_matchers_string.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <algorithm>  // Catch2 2 brings this in, and Catch2 3 does not.

#include "harness/gpu.h"
#include "harness/os/system.h"
#include "harness/outcome.h"
#include "harness/process.h"
#include "harness/swapchain.h"
#include "harness/threads.h"

CATCH_REGISTER_ENUM(VkResult, VK_SUCCESS, VK_NOT_READY, VK_TIMEOUT, VK_INCOMPLETE, VK_SUBOPTIMAL_KHR,
                    VK_ERROR_OUT_OF_HOST_MEMORY, VK_ERROR_OUT_OF_DEVICE_MEMORY, VK_ERROR_INITIALIZATION_FAILED,
                    VK_ERROR_DEVICE_LOST, VK_ERROR_LAYER_NOT_PRESENT, VK_ERROR_EXTENSION_NOT_PRESENT,
                    VK_ERROR_FEATURE_NOT_PRESENT, VK_ERROR_OUT_OF_DATE_KHR, VK_ERROR_SURFACE_LOST_KHR,
                    VK_ERROR_VALIDATION_FAILED_EXT, VK_ERROR_INVALID_EXTERNAL_HANDLE, VK_ERROR_UNKNOWN)

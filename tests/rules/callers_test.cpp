// A finding says who made the call, if the program did not.
#include "harness/test.h"

extern "C" VkResult reset_in_library(VkDevice device, VkFence fence);

namespace signalbox::test {

TEST_CASE("a faulty call names the library or the layer that made it") {
    const bool overlay = GENERATE(false, true);
    Options options;
    if (overlay)
        options.environment = {{"VK_ADD_LAYER_PATH", OVERLAY_FOLDER}, {"VK_INSTANCE_LAYERS", "VK_LAYER_TEST_overlay"}};
    Gpu gpu(options);
    gpu.messages().reject_calls();
    auto fence = gpu.fence("frame");
    gpu.queue().submit({.fence = fence});
    const auto next_says = [&](std::string_view words) {
        const Message message = gpu.messages().take("01123");
        UNSCOPED_INFO(message);
        return message.says(words);
    };

    fence.reset();
    CHECK_FALSE(next_says("was made by"));
    reset_in_library(gpu.device(), fence);
    CHECK(next_says("was made by \"libcaller_library.so\", not by the program"));
    if (!overlay) return;
    gpu.queue().submit2({.fence = gpu.fence("other")});
    CHECK(next_says("another layer, \"libcaller_overlay.so\", during the program's vkQueueSubmit2"));
}

}  // namespace signalbox::test

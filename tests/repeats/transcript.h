// A submit that repeats the one before takes a short cut past the rules. These tests play one program with the short
// cut and without it, and want the same results and the same messages.
#pragma once

#include <regex>

#include "harness/test.h"

namespace signalbox::test {

enum class Repeats { noted, judged };

/// Native timelines on the simulated driver. Wrong calls are kept from it.
class Transcribed : public Gpu {
public:
    explicit Transcribed(Repeats repeats, Options options = {}) : Gpu(options_for(repeats, std::move(options))) {
        messages().reject_calls();
    }

    /// Adds a call, its result and the messages that it drew.
    VkResult note(const std::string& call, VkResult result) {
        static const std::regex handle("0x[0-9a-f]+");
        transcript += call + ": " + std::to_string(result) + "\n";
        for (const Message& message : messages().take_all())
            transcript += "  " + message.id + ": " + std::regex_replace(message.text, handle, "HANDLE") + "\n";
        return result;
    }

    std::string transcript;

private:
    static Options options_for(Repeats repeats, Options options) {
        options.driver = Driver::sim;
        options.sim.timelines = true;
        options.settings.emplace_back("duplicate_message_limit", "0");
        // Counting submits turns the short cut off, and changes no message.
        if (repeats == Repeats::judged) options.settings.emplace_back("lose_device_after", "1000000000");
        return options;
    }
};

}  // namespace signalbox::test

// Where `signalbox inspect` asks a running program for its state. No network reaches it, it answers only the user that
// the program runs as, and it leaves nothing behind however the program ends.
#pragma once

#include <atomic>
#include <functional>
#include <string>
#include <string_view>

namespace signalbox {

// The asker sends the request. The layer sends the receipt when it has the state, which is quick, and the answer
// when it has read the symbols too. Then it hangs up.
inline constexpr std::string_view enquiry_port_prefix = "signalbox-inspect-";
inline constexpr std::string_view enquiry_request = "signalbox state 1\n";
inline constexpr std::string_view enquiry_receipt = "signalbox receipt 1\n";

// A process has one at a time.
class EnquiryPort {
public:
    using SendReceipt = std::function<void()>;

    EnquiryPort();
    EnquiryPort(const EnquiryPort&) = delete;
    EnquiryPort& operator=(const EnquiryPort&) = delete;
    ~EnquiryPort();

    // Answers one asker after another, until close() or a failure of the port. Anything but a proper request is
    // dropped.
    void serve(const std::function<std::string(const SendReceipt&)>& answer) noexcept;
    // For another thread.
    void close() noexcept;

private:
    std::atomic<bool> closed_{false};
};

}  // namespace signalbox

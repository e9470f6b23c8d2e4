// The command does not run on a device, so nobody could ask, and no port is opened.
#include "os/enquiry_port.h"

namespace signalbox {

EnquiryPort::EnquiryPort() = default;

EnquiryPort::~EnquiryPort() {
    close();
}

void EnquiryPort::serve(const std::function<std::string(const SendReceipt&)>& /*answer*/) noexcept {}

void EnquiryPort::close() noexcept {
    closed_ = true;
}

}  // namespace signalbox

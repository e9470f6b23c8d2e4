// The command does not run on a device, so nobody could ask, and no port is opened.
#include "os/enquiry_port.h"

namespace signalbox {

EnquiryPort::EnquiryPort() : closed_(true) {}

EnquiryPort::~EnquiryPort() = default;  // NOLINT(performance-trivially-destructible): not on other systems.

void EnquiryPort::serve(const std::function<std::string(const SendReceipt&)>& /*answer*/) noexcept {}

void EnquiryPort::close() noexcept {}

}  // namespace signalbox

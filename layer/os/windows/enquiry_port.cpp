// A named pipe. Another program could take its name first, so the asker checks which process is at the other end.
#include "os/enquiry_port.h"

#include "os/process.h"
#include "os/windows/pipe.h"

namespace signalbox {
namespace {

struct Port {
    Handle closed{CreateEventW(nullptr, TRUE, FALSE, nullptr)};
    Pipe pipe = Pipe::create(enquiry_pipe_name(process_id()));
};

Port* open_port = nullptr;

void answer_one(Pipe& pipe, const std::function<std::string(const EnquiryPort::SendReceipt&)>& answer) {
    std::string request;
    if (!pipe.receive(request, enquiry_request.size(), Deadline(second_ns / 2)) || request != enquiry_request) return;
    const std::string state = answer([&] { pipe.send(enquiry_receipt, Deadline(2 * second_ns)); });
    // Hanging up would drop what is unread. So a zero byte ends the answer, and the asker hangs up.
    const Deadline deadline(2 * second_ns);
    if (pipe.send({state.c_str(), state.size() + 1}, deadline)) pipe.receive(request, request.size() + 1, deadline);
}

}  // namespace

EnquiryPort::EnquiryPort() {
    open_port = new Port;
    open_port->pipe.end_calls_on(open_port->closed.get());
}

EnquiryPort::~EnquiryPort() {
    delete std::exchange(open_port, nullptr);
}

void EnquiryPort::close() noexcept {
    closed_ = true;
    SetEvent(open_port->closed.get());
}

void EnquiryPort::serve(const std::function<std::string(const SendReceipt&)>& answer) noexcept {
    Pipe& pipe = open_port->pipe;
    while (open_port->closed && pipe && !closed_ && pipe.accept(Deadline(Deadline::never))) {
        try {
            answer_one(pipe, answer);
        } catch (const std::exception&) {
            // The asker finds its answer missing.
        }
        DisconnectNamedPipe(pipe.get());
    }
}

}  // namespace signalbox

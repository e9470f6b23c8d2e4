// An abstract Unix socket, which has no file. The asker finds it among the process's descriptors, so its name can be
// one that nobody could have taken first.
#include "os/enquiry_port.h"

#include <poll.h>
#include <pthread.h>
#include <sys/eventfd.h>
#include <sys/random.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <thread>

#include "os/posix/descriptor.h"
#include "os/process.h"
#include "os/sandbox.h"
#include "support/concat.h"
#include "support/deadline.h"

namespace signalbox {
namespace {

std::atomic<int> listener{-1};
// Ends the wait for an asker with a plain write, which a sandbox that forbids sockets still allows.
std::atomic<int> closing_event{-1};

void close_descriptor(std::atomic<int>& descriptor) {
    if (const int open = descriptor.exchange(-1); open >= 0) ::close(open);
}

void close_port() {
    close_descriptor(listener);
    close_descriptor(closing_event);
}

// Not by waiting in accept(), which sets a descriptor's number aside for as long as it waits.
int accept_asker() {
    const StandardStreamGuard guard;
    return guard.keep(accept4(listener, nullptr, nullptr, SOCK_CLOEXEC));
}

int listen_anywhere() {
    uint64_t salt = 0;
    if (getrandom(&salt, sizeof salt, GRND_NONBLOCK) < 0) salt = reinterpret_cast<uintptr_t>(&salt);
    const std::string name = concat(enquiry_port_prefix, process_id(), "-", salt);
    sockaddr_un address{AF_UNIX, {}};
    const size_t size = offsetof(sockaddr_un, sun_path) + 1 + name.copy(&address.sun_path[1], name.size());
    const StandardStreamGuard guard;
    const int port = guard.keep(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    constexpr int backlog = 16;
    if (port < 0 || (bind(port, reinterpret_cast<sockaddr*>(&address), size) == 0 && listen(port, backlog) == 0))
        return port;
    ::close(port);
    return -1;
}

class Asker {
public:
    Asker(int connection, const std::atomic<bool>& closed) : connection_(connection), closed_(closed) {}
    Asker(const Asker&) = delete;
    Asker& operator=(const Asker&) = delete;
    // A child that was forked meanwhile has a copy, so closing would not hang up.
    ~Asker() { shutdown(connection_.get(), SHUT_RDWR); }

    bool is_same_user() const {
        ucred peer{};
        socklen_t size = sizeof peer;
        return getsockopt(connection_.get(), SOL_SOCKET, SO_PEERCRED, &peer, &size) == 0 && peer.uid == geteuid();
    }

    bool sends(std::string_view expected) const {
        std::array<char, enquiry_request.size()> bytes{};
        for (const Deadline deadline(second_ns / 2); !expected.empty();) {
            if (!await(POLLIN, deadline)) return false;
            const ssize_t count = recv(connection_.get(), bytes.data(), expected.size(), MSG_DONTWAIT);
            if (count <= 0 || !expected.starts_with({bytes.data(), static_cast<size_t>(count)})) return false;
            expected.remove_prefix(static_cast<size_t>(count));
        }
        return true;
    }

    bool takes(std::string_view bytes) const {
        for (const Deadline deadline(2 * second_ns); !bytes.empty();) {
            if (!await(POLLOUT, deadline)) return false;
            const ssize_t count = send(connection_.get(), bytes.data(), bytes.size(), MSG_DONTWAIT | MSG_NOSIGNAL);
            if (count <= 0) return false;
            bytes.remove_prefix(static_cast<size_t>(count));
        }
        return true;
    }

private:
    bool await(short event, const Deadline& deadline) const {
        constexpr int slice_ms = 20;
        for (pollfd wanted{connection_.get(), event, 0}; !closed_ && !deadline.passed();) {
            if (poll(&wanted, 1, slice_ms) > 0) return true;
        }
        return false;
    }

    Descriptor connection_;
    const std::atomic<bool>& closed_;
};

}  // namespace

EnquiryPort::EnquiryPort() {
    static const int closes_in_children = pthread_atfork(nullptr, nullptr, close_port);
    if (closes_in_children != 0 || is_privileged()) return;
    const StandardStreamGuard guard;
    closing_event = guard.keep(eventfd(0, EFD_CLOEXEC));
    if (closing_event >= 0) listener = listen_anywhere();
}

EnquiryPort::~EnquiryPort() {
    close_port();
}

void EnquiryPort::close() noexcept {
    closed_ = true;
    eventfd_write(closing_event, 1);
}

void EnquiryPort::serve(const std::function<std::string(const SendReceipt&)>& answer) noexcept {
    while (!closed_ && listener >= 0) {
        std::array<pollfd, 2> awaited{{{listener, POLLIN, 0}, {closing_event, POLLIN, 0}}};
        poll(awaited.data(), awaited.size(), -1);
        if (closed_ || awaited[1].revents != 0) return;
        // Closing turns the asker away at once.
        if (is_sandboxed()) return close_descriptor(listener);
        const int connection = accept_asker();
        if (connection < 0) {
            if (errno == EBADF || errno == EINVAL || errno == ENOTSOCK) return;
            std::this_thread::sleep_for(std::chrono::milliseconds(100));  // Short of descriptors or memory.
            continue;
        }
        try {
            const Asker asker(connection, closed_);
            if (asker.is_same_user() && asker.sends(enquiry_request))
                asker.takes(answer([&] { asker.takes(enquiry_receipt); }));
        } catch (const std::exception&) {
            // The asker finds its answer missing.
        }
    }
}

}  // namespace signalbox

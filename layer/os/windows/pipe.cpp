#include "os/windows/pipe.h"

#include <algorithm>
#include <array>

#include "os/enquiry_port.h"
#include "support/concat.h"

namespace signalbox {
namespace {

constexpr DWORD pipe_block = 16384;

}  // namespace

std::wstring enquiry_pipe_name(uint32_t pid) {
    return widened(concat(R"(\\.\pipe\)", enquiry_port_prefix, pid));
}

Pipe Pipe::create(const std::wstring& name) {
    const std::vector<BYTE> user = token_information(GetCurrentProcess(), TokenUser);
    std::vector<BYTE> room(sizeof(ACL) + sizeof(ACCESS_ALLOWED_ACE) + SECURITY_MAX_SID_SIZE);
    auto* allowed = reinterpret_cast<ACL*>(room.data());
    SECURITY_DESCRIPTOR rights{};
    if (user.empty() || !InitializeAcl(allowed, static_cast<DWORD>(room.size()), ACL_REVISION) ||
        !AddAccessAllowedAce(allowed, ACL_REVISION, FILE_ALL_ACCESS,
                             reinterpret_cast<const TOKEN_USER*>(user.data())->User.Sid) ||
        !InitializeSecurityDescriptor(&rights, SECURITY_DESCRIPTOR_REVISION) ||
        !SetSecurityDescriptorDacl(&rights, TRUE, allowed, FALSE)) {
        return Pipe(Handle());
    }
    SECURITY_ATTRIBUTES attributes{sizeof attributes, &rights, FALSE};
    return Pipe(
        Handle(CreateNamedPipeW(name.c_str(), PIPE_ACCESS_DUPLEX | FILE_FLAG_OVERLAPPED | FILE_FLAG_FIRST_PIPE_INSTANCE,
                                PIPE_REJECT_REMOTE_CLIENTS, 1, pipe_block, pipe_block, 0, &attributes)));
}

OVERLAPPED Pipe::new_call() const {
    OVERLAPPED call{};
    call.hEvent = done_.get();
    return call;
}

DWORD Pipe::finish(BOOL started, OVERLAPPED& call, const Deadline& deadline, DWORD& count) {
    if (!started && GetLastError() != ERROR_IO_PENDING) return GetLastError();
    const std::array events{done_.get(), interrupt_};
    const auto limit = static_cast<DWORD>(std::min<uint64_t>(deadline.remaining_ns() / millisecond_ns, INFINITE));
    if (!started && WaitForMultipleObjects(interrupt_ ? 2 : 1, events.data(), FALSE, limit) != WAIT_OBJECT_0)
        CancelIoEx(get(), &call);
    return GetOverlappedResult(get(), &call, &count, TRUE) ? ERROR_SUCCESS : GetLastError();
}

// The caller may have come, and even gone, already.
bool Pipe::accept(const Deadline& deadline) {
    OVERLAPPED call = new_call();
    DWORD unused = 0;
    const DWORD error = finish(ConnectNamedPipe(get(), &call), call, deadline, unused);
    return error == ERROR_SUCCESS || error == ERROR_PIPE_CONNECTED || error == ERROR_NO_DATA;
}

bool Pipe::receive(std::string& bytes, size_t enough, const Deadline& deadline) {
    std::array<char, pipe_block> block;
    for (DWORD count = 0; bytes.size() < enough; bytes.append(block.data(), count)) {
        OVERLAPPED call = new_call();
        const DWORD error = finish(ReadFile(get(), block.data(), pipe_block, nullptr, &call), call, deadline, count);
        if (error != ERROR_SUCCESS) return error != ERROR_OPERATION_ABORTED;
    }
    return true;
}

bool Pipe::send(std::string_view bytes, const Deadline& deadline) {
    for (DWORD count = 0; !bytes.empty(); bytes.remove_prefix(count)) {
        OVERLAPPED call = new_call();
        const auto size = static_cast<DWORD>(std::min<size_t>(bytes.size(), pipe_block));
        if (finish(WriteFile(get(), bytes.data(), size, nullptr, &call), call, deadline, count) != ERROR_SUCCESS)
            return false;
    }
    return true;
}

}  // namespace signalbox

#include "os/processes.h"

#include <poll.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cerrno>
#include <filesystem>
#include <fstream>
#include <map>
#include <optional>
#include <set>
#include <sstream>

#include "failure.h"
#include "os/enquiry_port.h"
#include "os/linux/elf_class.h"
#include "os/posix/descriptor.h"
#include "support/concat.h"
#include "support/deadline.h"

namespace signalbox::cli {
namespace {

std::string read_proc(uint32_t pid, const char* file) {
    std::ostringstream text;
    text << std::ifstream(concat("/proc/", pid, "/", file)).rdbuf();
    return text.str();
}

std::vector<uint32_t> all_processes() {
    std::vector<uint32_t> pids;
    std::error_code error;
    for (std::filesystem::directory_iterator entry("/proc", error), end; !error && entry != end;
         entry.increment(error)) {
        const auto pid = static_cast<uint32_t>(std::strtoul(entry->path().filename().c_str(), nullptr, 10));
        if (pid != 0) pids.push_back(pid);
    }
    return pids;
}

struct ProcessStatus {
    bool has_ended = false;
    bool is_stopped = false;
    uint32_t parent = 0;
};

std::optional<ProcessStatus> status_of(uint32_t pid) {
    const std::string line = read_proc(pid, "stat");
    const size_t end_of_name = line.rfind(')');
    char state = 0;
    uint32_t parent = 0;
    if (end_of_name == std::string::npos || !(std::istringstream(line.substr(end_of_name + 1)) >> state >> parent))
        return std::nullopt;
    // A main thread that has ended alone shows as a zombie too.
    const bool is_zombie = state == 'Z' && read_proc(pid, "status").find("\nThreads:\t1\n") != std::string::npos;
    return ProcessStatus{is_zombie || state == 'X', state == 'T' || state == 't', parent};
}

// The name of the layer's socket among the process's own, so that nobody else can pose as it. Empty if there is none.
std::string find_port(uint32_t pid) {
    std::set<std::string> files;
    std::error_code error;
    for (std::filesystem::directory_iterator entry(concat("/proc/", pid, "/fd"), error), end; !error && entry != end;
         entry.increment(error)) {
        std::error_code closed;
        files.insert(std::filesystem::read_symlink(entry->path(), closed).string());
    }
    if (error == std::errc::permission_denied) throw Failure("does not let other processes look at it");
    if (std::ranges::none_of(files, [](const std::string& file) { return file.starts_with("socket:"); })) return {};
    std::istringstream sockets(read_proc(pid, "net/unix"));
    for (std::string line; std::getline(sockets, line);) {
        std::istringstream fields(line);
        std::array<std::string, 8> words;
        for (std::string& word : words) fields >> word;
        const auto& [number, references, protocol, flags, type, state, inode, name] = words;
        if (name.starts_with(concat("@", enquiry_port_prefix)) && files.contains(concat("socket:[", inode, "]")))
            return name.substr(1);
    }
    return {};
}

void require_askable(uint32_t pid) {
    const std::optional<ProcessStatus> status = status_of(pid);
    if (!status) throw Failure("does not exist; it may have ended");
    if (status->has_ended) throw Failure("has ended");
    struct stat folder {};
    if (stat(concat("/proc/", pid).c_str(), &folder) == 0 && folder.st_uid != geteuid())
        throw Failure(concat("belongs to user ", folder.st_uid, ", and only that user can ask"));
    if (status->is_stopped) throw Failure("is stopped, by a signal or in a debugger, so it does not answer");
}

[[noreturn]] void explain_missing_port(uint32_t pid) {
    const bool has_layer = read_proc(pid, "maps").find("libVkLayer_signalbox_sync.so") != std::string::npos;
    throw Failure(has_layer ? "has the Signalbox layer, but no Vulkan device with validation on"
                            : "does not have the Signalbox layer; start it with signalbox run");
}

// Appends until the other side hangs up, or there are `enough` bytes. False if the time runs out.
bool receive(int connection, std::string& bytes, size_t enough, uint64_t seconds) {
    for (const Deadline deadline(seconds * second_ns); bytes.size() < enough;) {
        pollfd readable{connection, POLLIN, 0};
        const int ready = poll(&readable, 1, static_cast<int>(deadline.remaining_ns() / millisecond_ns));
        if (ready == 0) return false;
        std::array<char, 16384> block;
        const ssize_t count = ready > 0 ? read(connection, block.data(), block.size()) : ready;
        if (count < 0 && (errno == EINTR || errno == EAGAIN)) continue;
        if (count <= 0) break;
        bytes.append(block.data(), static_cast<size_t>(count));
    }
    return true;
}

}  // namespace

std::vector<uint32_t> descendants() {
    std::multimap<uint32_t, std::pair<uint32_t, bool>> children;
    for (const uint32_t pid : all_processes()) {
        if (const auto status = status_of(pid)) children.emplace(status->parent, std::pair(pid, status->has_ended));
    }
    std::vector<uint32_t> found{static_cast<uint32_t>(getpid())};
    for (size_t i = 0; i < found.size(); ++i) {
        for (auto [child, end] = children.equal_range(found[i]); child != end; ++child) {
            if (!child->second.second) found.push_back(child->second.first);
        }
    }
    return {found.begin() + 1, found.end()};
}

std::vector<uint32_t> askable_processes() {
    std::vector<uint32_t> askable;
    for (const uint32_t pid : all_processes()) {
        struct stat folder {};
        if (stat(concat("/proc/", pid).c_str(), &folder) != 0 || folder.st_uid != geteuid()) continue;
        try {
            if (!find_port(pid).empty()) askable.push_back(pid);
        } catch (const Failure&) {
            // It hides its descriptors, so it cannot be asked.
        }
    }
    return askable;
}

std::vector<std::string> command_of(uint32_t pid) {
    std::istringstream command(read_proc(pid, "cmdline"));
    std::vector<std::string> words;
    for (std::string word; std::getline(command, word, '\0');) words.push_back(word);
    if (words.empty()) words.push_back(process_name(pid));
    return words;
}

std::string process_name(uint32_t pid) {
    std::string name = read_proc(pid, "comm");
    if (name.ends_with('\n')) name.pop_back();
    return name;
}

// By its loader, not its program: that may be an emulator, or a helper that has no use for Vulkan.
bool is_other_sized(uint32_t pid) {
    const std::string maps = read_proc(pid, "maps");
    const size_t name = maps.find("/libvulkan.so");
    if (name == std::string::npos) return false;
    const size_t path = maps.find('/', maps.rfind('\n', name) + 1);
    return is_other_sized_elf(concat("/proc/", pid, "/root", maps.substr(path, maps.find('\n', name) - path)));
}

std::string ask_for_state(uint32_t pid) {
    require_askable(pid);
    const std::string port = find_port(pid);
    if (port.empty()) explain_missing_port(pid);

    sockaddr_un address{AF_UNIX, {}};
    const size_t size =
        offsetof(sockaddr_un, sun_path) + 1 + port.copy(&address.sun_path[1], sizeof address.sun_path - 1);
    const Descriptor connection(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0));
    if (connect(connection.get(), reinterpret_cast<sockaddr*>(&address), size) != 0) {
        throw Failure(errno == EAGAIN ? "does not answer: too many are asking"
                                      : "cannot be reached from here; if it is in a container, ask from inside that");
    }
    send(connection.get(), enquiry_request.data(), enquiry_request.size(), MSG_NOSIGNAL);

    std::string bytes;
    if (!receive(connection.get(), bytes, enquiry_receipt.size(), receipt_seconds))
        throw Failure(concat("does not answer within ", receipt_seconds, " s"));
    if (!receive(connection.get(), bytes, largest_state, answer_seconds))
        throw Failure(concat("has not read its symbols within ", answer_seconds, " s"));
    if (bytes.starts_with(enquiry_receipt) && bytes.size() > enquiry_receipt.size())
        return bytes.substr(enquiry_receipt.size());
    require_askable(pid);
    throw Failure("hung up without an answer; it may be ending, or have another version of the layer");
}

}  // namespace signalbox::cli

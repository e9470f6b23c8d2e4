#include "os/processes.h"

#include <algorithm>
#include <array>
#include <span>

#include "failure.h"
#include "os/enquiry_port.h"
#include "os/paths.h"
#include "os/windows/launch.h"
#include "os/windows/pipe.h"
#include "support/concat.h"
#include "support/text.h"

// After windows.h.
#include <tlhelp32.h>

namespace signalbox::cli {
namespace {

Handle open_process(uint32_t pid) {
    return Handle(OpenProcess(PROCESS_QUERY_LIMITED_INFORMATION | SYNCHRONIZE, FALSE, pid));
}

bool is_running(const Handle& process) {
    return process && WaitForSingleObject(process.get(), 0) == WAIT_TIMEOUT;
}

void require_askable(uint32_t pid) {
    const Handle process = open_process(pid);
    if (!process && GetLastError() == ERROR_ACCESS_DENIED)
        throw Failure("belongs to another user, and only that user can ask");
    if (!process) throw Failure("does not exist; it may have ended");
    if (!is_running(process)) throw Failure("has ended");
}

[[noreturn]] void explain_missing_port(uint32_t pid) {
    const Handle snapshot(CreateToolhelp32Snapshot(TH32CS_SNAPMODULE | TH32CS_SNAPMODULE32, pid));
    if (!snapshot) throw Failure("has no Signalbox layer that answers, and does not let other processes look at it");
    MODULEENTRY32W module{sizeof module};
    for (BOOL more = Module32FirstW(snapshot.get(), &module); more; more = Module32NextW(snapshot.get(), &module)) {
        if (equal_ignoring_case(narrowed(module.szModule), "VkLayer_signalbox_sync.dll"))
            throw Failure("has the Signalbox layer, but no Vulkan device with validation on");
    }
    throw Failure("does not have the Signalbox layer; start it with signalbox run");
}

// The other end may not act in our name, and has to be the process that was asked for.
Pipe connect_to(uint32_t pid) {
    const std::wstring name = enquiry_pipe_name(pid);
    for (const Deadline deadline(receipt_seconds * second_ns); !deadline.passed(); WaitNamedPipeW(name.c_str(), 100)) {
        Handle end(CreateFileW(name.c_str(), GENERIC_READ | GENERIC_WRITE, 0, nullptr, OPEN_EXISTING,
                               FILE_FLAG_OVERLAPPED | SECURITY_SQOS_PRESENT | SECURITY_ANONYMOUS, nullptr));
        const DWORD error = end ? ERROR_SUCCESS : GetLastError();
        if (error == ERROR_PIPE_BUSY) continue;
        if (error == ERROR_FILE_NOT_FOUND) explain_missing_port(pid);
        if (!end) throw Failure("cannot be asked: " + error_text(error));
        ULONG owner = 0;
        if (!GetNamedPipeServerProcessId(end.get(), &owner) || owner != pid)
            throw Failure("cannot be asked: another process has taken the name of its pipe");
        return Pipe(std::move(end));
    }
    throw Failure(concat("does not answer within ", receipt_seconds, " s"));
}

}  // namespace

std::vector<uint32_t> descendants() {
    struct {
        DWORD assigned;
        DWORD listed;
        std::array<ULONG_PTR, 4096> pids;
    } list{};
    QueryInformationJobObject(program_job(), JobObjectBasicProcessIdList, &list, sizeof list, nullptr);
    std::vector<std::pair<uint64_t, uint32_t>> by_age;
    for (const ULONG_PTR entry : std::span(list.pids).first(list.listed)) {
        const auto pid = static_cast<uint32_t>(entry);
        const Handle process = open_process(pid);
        FILETIME start{};
        FILETIME unused{};
        // The system starts a console's host in the job of the first program that needs one.
        if (is_running(process) && !equal_ignoring_case(process_name(pid), "conhost.exe") &&
            GetProcessTimes(process.get(), &start, &unused, &unused, &unused)) {
            by_age.emplace_back(ticks_of(start), pid);
        }
    }
    std::ranges::sort(by_age);
    std::vector<uint32_t> pids(by_age.size());
    std::ranges::transform(by_age, pids.begin(), [](const auto& process) { return process.second; });
    return pids;
}

std::vector<uint32_t> askable_processes() {
    std::vector<uint32_t> askable;
    const Handle snapshot(CreateToolhelp32Snapshot(TH32CS_SNAPPROCESS, 0));
    PROCESSENTRY32W process{sizeof process};
    for (BOOL more = Process32FirstW(snapshot.get(), &process); more; more = Process32NextW(snapshot.get(), &process)) {
        // A pipe that is busy with another asker times out; one that is not there fails at once.
        const std::wstring pipe = enquiry_pipe_name(process.th32ProcessID);
        const bool listens = WaitNamedPipeW(pipe.c_str(), 1) || GetLastError() == ERROR_SEM_TIMEOUT;
        if (listens && is_running(open_process(process.th32ProcessID))) askable.push_back(process.th32ProcessID);
    }
    return askable;
}

std::vector<std::string> command_of(uint32_t pid) {
    return {process_name(pid)};
}

std::string process_name(uint32_t pid) {
    std::array<wchar_t, 4096> path{};
    DWORD size = path.size();
    if (!QueryFullProcessImageNameW(open_process(pid).get(), 0, path.data(), &size)) return {};
    return std::string(file_name_of(narrowed({path.data(), size})));
}

bool is_other_sized(uint32_t pid) {
    BOOL theirs = FALSE;
    BOOL ours = FALSE;
    return IsWow64Process(open_process(pid).get(), &theirs) && IsWow64Process(GetCurrentProcess(), &ours) &&
           (theirs != 0) != (ours != 0);
}

std::string ask_for_state(uint32_t pid) {
    require_askable(pid);
    Pipe pipe = connect_to(pid);
    const Deadline receipt(receipt_seconds * second_ns);
    pipe.send(enquiry_request, receipt);
    std::string bytes;
    if (!pipe.receive(bytes, enquiry_receipt.size(), receipt))
        throw Failure(concat("does not answer within ", receipt_seconds, " s; it may be stopped in a debugger"));
    const Deadline answer(answer_seconds * second_ns);
    for (size_t had = 0; !bytes.ends_with('\0') && had < bytes.size() && bytes.size() < largest_state;) {
        had = bytes.size();
        if (!pipe.receive(bytes, had + 1, answer))
            throw Failure(concat("has not read its symbols within ", answer_seconds, " s"));
    }
    if (bytes.starts_with(enquiry_receipt) && bytes.ends_with('\0') && bytes.size() > enquiry_receipt.size() + 1)
        return bytes.substr(enquiry_receipt.size(), bytes.size() - enquiry_receipt.size() - 1);
    require_askable(pid);
    throw Failure("hung up without an answer; it may be ending, or have another version of the layer");
}

}  // namespace signalbox::cli

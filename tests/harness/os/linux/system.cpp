#include "harness/os/system.h"

#include <dlfcn.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <sys/mman.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <csignal>
#include <cstdlib>

#include "harness/process.h"

namespace signalbox::test {
namespace {

std::string status_field(const std::string& folder, const std::string& name) {
    const std::string status = read_file(folder + "/status");
    const std::string label = "\n" + name + ":\t";
    const size_t start = status.find(label);
    return start == std::string::npos ? "" : status.substr(start + label.size());
}

std::string task_folder(uint32_t thread) {
    return "/proc/self/task/" + std::to_string(thread);
}

volatile std::sig_atomic_t breaks = 0;

}  // namespace

uint32_t process_number() {
    return getpid();
}

uint32_t thread_number() {
    return gettid();
}

void name_thread(const std::string& name) {
    pthread_setname_np(pthread_self(), name.c_str());
}

bool is_asleep(uint32_t thread) {
    return status_field(task_folder(thread), "State").starts_with('S');
}

uint64_t times_asleep(uint32_t thread) {
    return std::stoull(status_field(task_folder(thread), "voluntary_ctxt_switches"));
}

int count_threads() {
    return std::stoi(status_field("/proc/self", "Threads"));
}

bool runs_under_emulator() {
    return !read_file("/proc/thread-self/syscall").starts_with(std::to_string(SYS_read) + ' ');
}

std::vector<std::string> variable_names() {
    std::vector<std::string> names;
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const std::string text = *entry;
        names.push_back(text.substr(0, text.find('=')));
    }
    return names;
}

std::optional<std::string> get_variable(const std::string& name) {
    const char* value = std::getenv(name.c_str());
    return value != nullptr ? std::optional<std::string>(value) : std::nullopt;
}

void set_variable(const std::string& name, const std::optional<std::string>& value) {
    value ? setenv(name.c_str(), value->c_str(), 1) : unsetenv(name.c_str());
}

std::string module_of(const void* address) {
    Dl_info where{};
    return dladdr(address, &where) != 0 ? where.dli_fname : "";
}

void* load_symbol(const std::string& library, const char* name) {
    void* loaded = dlopen(library.c_str(), RTLD_LAZY | RTLD_NODELETE);
    return loaded != nullptr ? dlsym(loaded, name) : nullptr;
}

void* new_page() {
    return mmap(nullptr, getpagesize(), PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

void seal_page(void* page) {
    mprotect(page, getpagesize(), PROT_READ);
}

std::string output_of(int stream, const std::function<void()>& body) {
    struct Redirection {
        int stream;
        int original = dup(stream);
        ~Redirection() {
            dup2(original, stream);
            close(original);
        }
    };
    const TempDir folder;
    std::fflush(nullptr);
    {
        const Redirection redirection{stream};
        const int file = open((folder / "out").c_str(), O_WRONLY | O_CREAT, 0600);
        dup2(file, stream);
        close(file);
        body();
    }
    return read_file(folder / "out");
}

int count_breaks(const std::function<void()>& body) {
    breaks = 0;
    const auto before = std::signal(SIGTRAP, [](int) { breaks = breaks + 1; });
    body();
    std::signal(SIGTRAP, before);
    return breaks;
}

bool sync_file_signals(int sync_file, int milliseconds) {
    if (sync_file == -1) return true;
    pollfd request{sync_file, POLLIN};
    return poll(&request, 1, milliseconds) == 1 && close(sync_file) == 0;
}

}  // namespace signalbox::test

#include "os/mapped_file.h"

#include <fcntl.h>
#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>

#include "os/posix/descriptor.h"

namespace signalbox {

void* map_new_file(const std::string& stem, size_t size) {
    const std::string zeros(size, '\0');
    for (unsigned number = 0;; ++number) {
        const std::string path = stem + std::to_string(number);
        const Descriptor file(open_descriptor(path.c_str(), O_RDWR | O_CREAT | O_EXCL, 0600));
        if (file.get() < 0 && errno == EEXIST) continue;
        // Written, not just sized: on a full disk, the first store to a hole would raise SIGBUS.
        if (file.get() < 0 || ::write(file.get(), zeros.data(), size) != static_cast<ssize_t>(size)) return nullptr;
        void* memory = mmap(nullptr, size, PROT_READ | PROT_WRITE, MAP_SHARED, file.get(), 0);
        return memory == MAP_FAILED ? nullptr : memory;
    }
}

}  // namespace signalbox

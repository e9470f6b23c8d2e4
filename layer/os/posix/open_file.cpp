#include "os/open_file.h"

#include <fcntl.h>
#include <linux/magic.h>
#include <sys/stat.h>
#include <sys/vfs.h>
#include <unistd.h>

#include "os/posix/descriptor.h"

namespace signalbox {

// Kernel drivers' objects are opens of one device, or of the one anonymous inode.
OpenFile::OpenFile(int descriptor) noexcept {
    struct stat status {};
    struct statfs system {};
    if (fstat(descriptor, &status) != 0 || fstatfs(descriptor, &system) != 0) return;
    device_ = status.st_dev;
    inode_ = status.st_ino;
    if (!S_ISCHR(status.st_mode) && system.f_type != ANON_INODE_FS_MAGIC) return;
    copy_ = fcntl(descriptor, F_DUPFD_CLOEXEC, STDERR_FILENO + 1);
    if (copy_ < 0) inode_ = 0;
}

OpenFile::~OpenFile() {
    if (copy_ >= 0) close(copy_);
}

bool OpenFile::is(int descriptor) const noexcept {
    struct stat status {};
    if (inode_ == 0 || fstat(descriptor, &status) != 0 || status.st_dev != device_ || status.st_ino != inode_)
        return false;
    return copy_ < 0 || are_one_open_file(copy_, descriptor);
}

}  // namespace signalbox

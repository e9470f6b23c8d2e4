#include "os/locked_file.h"

#include "os/windows/win32.h"

namespace signalbox {
namespace {

// A trace's header stores the number, so it has to be one of errno's.
std::error_code last_file_error() {
    const DWORD error = GetLastError();
    if (error == ERROR_SHARING_VIOLATION) return std::make_error_code(std::errc::device_or_resource_busy);
    const std::error_condition condition = std::system_category().default_error_condition(static_cast<int>(error));
    const bool is_errno = condition.category() == std::generic_category() && condition.value() != 0;
    return is_errno ? std::error_code(condition.value(), condition.category()) : make_error_code(std::errc::io_error);
}

OVERLAPPED at_offset(uint64_t offset) {
    OVERLAPPED place{};
    place.Offset = static_cast<DWORD>(offset);
    place.OffsetHigh = static_cast<DWORD>(offset >> 32U);
    return place;
}

}  // namespace

// Sharing with readers alone is the lock.
std::optional<LockedFile> LockedFile::open(const std::string& path, Missing missing, std::error_code& error) {
    const std::wstring wide = wide_path(path);
    Handle file(CreateFileW(wide.c_str(), GENERIC_READ | GENERIC_WRITE, FILE_SHARE_READ | FILE_SHARE_DELETE, nullptr,
                            missing == Missing::create ? OPEN_ALWAYS : OPEN_EXISTING,
                            FILE_ATTRIBUTE_NORMAL | SECURITY_SQOS_PRESENT | SECURITY_ANONYMOUS, nullptr));
    error = file ? std::error_code() : last_file_error();
    if (file && GetFileType(file.get()) != FILE_TYPE_DISK) error = std::make_error_code(std::errc::invalid_argument);
    return error ? std::nullopt : std::optional(LockedFile(HandleToLong(file.release())));
}

LockedFile::LockedFile(LockedFile&& other) noexcept : descriptor_(std::exchange(other.descriptor_, -1)) {}

LockedFile& LockedFile::operator=(LockedFile&& other) noexcept {
    std::swap(descriptor_, other.descriptor_);
    return *this;
}

LockedFile::~LockedFile() {
    if (descriptor_ >= 0) CloseHandle(LongToHandle(descriptor_));
}

uint64_t LockedFile::size() const {
    LARGE_INTEGER size{};
    return GetFileSizeEx(LongToHandle(descriptor_), &size) ? static_cast<uint64_t>(size.QuadPart) : 0;
}

std::string LockedFile::read_at(uint64_t offset, size_t count) const {
    std::string bytes(count, '\0');
    OVERLAPPED place = at_offset(offset);
    DWORD got = 0;
    bytes.resize(ReadFile(LongToHandle(descriptor_), bytes.data(), static_cast<DWORD>(count), &got, &place) ? got : 0);
    return bytes;
}

std::error_code LockedFile::write_at(uint64_t offset, std::string_view bytes) const {
    for (DWORD written = 0; !bytes.empty(); bytes.remove_prefix(written), offset += written) {
        OVERLAPPED place = at_offset(offset);
        if (!WriteFile(LongToHandle(descriptor_), bytes.data(), static_cast<DWORD>(bytes.size()), &written, &place))
            return last_file_error();
    }
    return {};
}

std::error_code LockedFile::truncate(uint64_t size) const {
    FILE_END_OF_FILE_INFO end{};
    end.EndOfFile.QuadPart = static_cast<LONGLONG>(size);
    const BOOL is_cut = SetFileInformationByHandle(LongToHandle(descriptor_), FileEndOfFileInfo, &end, sizeof end);
    return is_cut ? std::error_code() : last_file_error();
}

bool rename_without_replacing(const std::string& from, const std::string& to) {
    const std::wstring source = wide_path(from);
    if ((GetFileAttributesW(source.c_str()) & FILE_ATTRIBUTE_REPARSE_POINT) != 0) return false;
    return MoveFileExW(source.c_str(), wide_path(to).c_str(), 0) != 0;
}

}  // namespace signalbox

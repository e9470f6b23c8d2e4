// A regular file that one process at a time writes in place.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <system_error>

namespace signalbox {

class LockedFile {
public:
    enum class Missing { create, fail };

    // Never blocks and never truncates. Fails with `device_or_resource_busy` while another process holds the file,
    // and with `invalid_argument` if it is not a regular file.
    static std::optional<LockedFile> open(const std::string& path, Missing missing, std::error_code& error);

    LockedFile(LockedFile&& other) noexcept;
    LockedFile& operator=(LockedFile&& other) noexcept;
    ~LockedFile();

    uint64_t size() const;
    // Shorter than `count` at the end of the file.
    std::string read_at(uint64_t offset, size_t count) const;
    std::error_code write_at(uint64_t offset, std::string_view bytes) const;
    std::error_code truncate(uint64_t size) const;

private:
    explicit LockedFile(int descriptor) : descriptor_(descriptor) {}

    int descriptor_;
};

// False if `to` exists, or if `from` is a symbolic link, which must stay where its owner put it.
bool rename_without_replacing(const std::string& from, const std::string& to);

}  // namespace signalbox

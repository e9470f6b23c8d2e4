#include "os/mapped_file.h"

#include "os/windows/win32.h"

namespace signalbox {

void* map_new_file(const std::string& stem, size_t size) {
    constexpr DWORD shared = FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE;
    for (unsigned number = 0;; ++number) {
        const std::wstring path = wide_path(stem + std::to_string(number));
        const Handle file(CreateFileW(path.c_str(), GENERIC_READ | GENERIC_WRITE, shared, nullptr, CREATE_NEW,
                                      FILE_ATTRIBUTE_TEMPORARY, nullptr));
        if (!file && GetLastError() == ERROR_FILE_EXISTS) continue;
        if (!file) return nullptr;
        const Handle mapping(
            CreateFileMappingW(file.get(), nullptr, PAGE_READWRITE, 0, static_cast<DWORD>(size), nullptr));
        return mapping ? MapViewOfFile(mapping.get(), FILE_MAP_WRITE, 0, 0, size) : nullptr;
    }
}

}  // namespace signalbox

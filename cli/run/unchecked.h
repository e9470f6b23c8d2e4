// Why the layer was not in a run's processes.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "installation.h"

namespace signalbox::cli {

class Unchecked {
public:
    // `other_sized_program` is the name of the program that was started, if that is of the other pointer size.
    Unchecked(const Installation& installation, const std::string& other_sized_program);

    // Call it several times a second. It looks at the processes less and less often.
    void look();

    std::vector<std::string> reasons(bool saw_the_layer) const;

private:
    const Installation& installation_;
    std::string program_;  // For which there is no library.
    uint64_t calls_ = 0;
    uint64_t next_look_ = 0;
};

}  // namespace signalbox::cli

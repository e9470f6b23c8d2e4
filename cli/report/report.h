#pragma once

#include <string>
#include <vector>

namespace signalbox::cli {

struct ReportOptions {
    std::vector<std::string> files;
    std::string format = "html";
    std::string output;  // "-" is standard output. Empty: a page goes beside the first file, any other format to
                         // standard output.
};

void report(const ReportOptions& options);

}  // namespace signalbox::cli

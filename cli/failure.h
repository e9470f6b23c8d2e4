#pragma once

#include <stdexcept>
#include <string>

namespace signalbox::cli {

// Ends the command with one line on standard error.
class Failure : public std::runtime_error {
public:
    static constexpr int bad_input = 2;

    explicit Failure(const std::string& line, int status = bad_input) : std::runtime_error(line), status_(status) {}

    int status() const { return status_; }

private:
    int status_;
};

}  // namespace signalbox::cli

// The process's trace, in Chrome's trace-event format. All instances of a process share one file, also in succession.
#pragma once

#include <memory>
#include <string>
#include <string_view>

#include "report/finding.h"
#include "trace/sink.h"

namespace signalbox {

struct Settings;
class TraceRecorder;

class Trace {
public:
    // Null with an empty `error` when tracing is off.
    static std::shared_ptr<Trace> open(const Settings& settings, std::string& error);

    explicit Trace(std::shared_ptr<TraceRecorder> recorder);

    // The sink may outlive this object.
    std::unique_ptr<TraceSink> add_device(std::string_view device_name);
    // Waits, for a second at most, until the marker is in the file: call it outside the model's lock.
    // Returns once all that was recorded is in the file, or after a second.
    void flush() noexcept;
    // Why the file cannot be written any further, as one sentence. Only the first caller gets it.
    std::string take_failure();
    void mark(const Finding& finding) noexcept;

private:
    std::shared_ptr<TraceRecorder> recorder_;
};

}  // namespace signalbox

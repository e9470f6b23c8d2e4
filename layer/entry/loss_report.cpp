// The report of a lost device.
#include "entry/device_loss.h"

#include "diagnosis/pending_work.h"
#include "markers/markers.h"
#include "model/describe.h"
#include "os/files.h"
#include "os/process.h"
#include "report/hang_path.h"
#include "report/hang_report.h"
#include "report/provenance.h"
#include "support/concat.h"
#include "support/text.h"

namespace signalbox {
namespace {

constexpr const char* loss_id = "SIGNALBOX-device-lost";

// A loss does not say which queue was at fault, so each that was at work is named.
void add_whereabouts(Model& model, markers::Markers& markers, HangReport& report) SIGNALBOX_MODEL_LOCKED {
    for (const Queue& queue : model.queues.all()) {
        const std::optional<markers::Whereabouts> found = markers.whereabouts_at_loss(queue);
        if (!found || found->state == markers::Whereabouts::State::before || !found->operation->ready) continue;
        const bool inside = found->state == markers::Whereabouts::State::inside;
        if (inside) report.cause += concat(" ", found->cause);
        report.lines.push_back(concat("  ", found->cause));
        WaitGraph::Node node{.kind = WaitGraph::Kind::batch,
                             .label = describe(*found->operation),
                             .detail = found->cause,
                             .object = found->command_buffer,
                             .root = inside};
        for (const std::string& line : found->detail) {
            report.lines.push_back(concat("    ", line));
            node.detail += concat(" ", line);
        }
        report.graph.edges.push_back({0, report.graph.nodes.size()});
        report.graph.nodes.push_back(std::move(node));
    }
}

std::string save_binary(const std::string& folder, std::string_view binary) {
    const std::string subject = concat("The vendor's binary, of ", binary.size(), " bytes,");
    if (folder.empty()) return concat(subject, " is not saved: set report_dir.");
    const std::string path = unused_path(concat(folder, "/signalbox-fault-", process_id()), ".bin");
    const std::string error = write_atomically(path, binary);
    return error.empty() ? concat(subject, " is saved in ", quoted(path), ".")
                         : concat(subject, " is not saved: ", error);
}

}  // namespace

HangReport DeviceLoss::make_report(Severity severity, const std::string& opening, const DeviceFault& fault) {
    if (!instance_.reporter.wanted(loss_id)) return {.id = loss_id, .severity = severity};  // It is still counted.
    HangReport report{.id = loss_id, .severity = severity, .cause = opening, .lines = {opening}};
    report.graph.nodes.push_back({.kind = WaitGraph::Kind::queue,
                                  .label = concat("device ", quoted(model_.traits.name)),
                                  .detail = "lost",
                                  .object = reference(model_.device)});
    Finding pending;
    {
        const ModelLock lock(model_);
        if (markers) add_whereabouts(model_, *markers, report);
        diagnosis::describe_pending_work(model_, pending);
    }
    for (const std::string& line : fault.lines) report.lines.push_back(concat("  ", line));
    if (!fault.binary.empty())
        report.lines.push_back(concat("  ", save_binary(instance_.settings.report_dir, fault.binary)));
    add_provenance(pending);
    report.lines.back() += concat(report.lines.size() == 1 ? "" : "\n ", pending.text);
    return report;
}

}  // namespace signalbox

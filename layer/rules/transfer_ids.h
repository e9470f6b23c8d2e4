// For each rule about importing or exporting a handle, its VUID and parameter paths in each call.
#pragma once

#include "api/transfer.h"

namespace signalbox::rules {

// An ID is null in a call that has no such rule.
struct TransferIds {
    HandleTypes types;
    VkStructureType structure;
    const char* info_path;
    const char* members_path;
    const char* object_path;
    const char* info_id;
    const char* structure_id;
    const char* chain_id;
    const char* handle_type_id;
    const char* other_system_id;
    const char* object_id;

    // Exports.
    const char* out_path;
    const char* out_id;
    const char* not_exportable_id;
    const char* imported_id;
    const char* exported_twice_id;

    // Imports.
    const char* flags_path;
    const char* flags_id;
    const char* not_temporary_id;
    const char* in_use_id;

    // Imports of Win32 handles.
    const char* unnameable_id;
    const char* both_id;
    const char* bad_handle_id;
    const char* bad_name_id;

    // Imports into semaphores.
    const char* exporter_flags_id;
    const char* exporter_type_id;
    const char* temporary_timeline_id;
};

const TransferIds& ids_for(TransferCall call);

}  // namespace signalbox::rules

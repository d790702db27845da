#pragma once

#include "wcsap/engine/service.h"

namespace wcsap::tools {

/// A store or a file could not be read or written.
struct StateFault : std::runtime_error {
    using std::runtime_error::runtime_error;
};

/// What stands before the first colon of a key.
inline constexpr auto state_kinds = std::to_array<std::string_view>(
    {"cbv", "relay", "openrelay", "grey", "greytrust", "rbl", "budget", "outbound", "warned", "dns"});

struct StateQuery {
    /// A whole key, or an address, domain, IP address or network that keys name. Empty: any.
    std::string text{};
    /// Empty: all, but cached DNS answers only if there is a text.
    Strings kinds{};
};

/// All of these throw BadValue for a bad query or file, and StateFault.
void visit_state(const Service::Stores& stores, const StateQuery& query, const Store::Visitor& visit);

/// Erases what visit_state() would show, and tells `visit` of each. Gives their number.
std::int64_t forget_state(const Service::Stores& stores, const StateQuery& query, const Store::Visitor& visit);

/// An entry's value in words.
std::string describe_state(const StoreEntry& entry, WallTime now);

/// Format 1 of docs/tools.md, piece by piece. Gives the number of entries.
std::int64_t export_state(Store& store, WallTime now, const std::function<void(std::string_view)>& write);

struct Imported {
    std::int64_t stored = 0;
    std::int64_t expired = 0;
};

/// Reads a plain or gzipped export, or stdin for "-". Nothing is stored unless the whole file is sound.
Imported import_state(Store& store, const std::string& path, WallTime now);

/// Throws StateFault, with the store's own warnings as the cause, unless it worked.
void require_store(bool worked, Store& store);

/// In batches, so that calls are not held up.
void put_all(Store& store, std::vector<StoreEntry> entries);

} // namespace wcsap::tools

#pragma once

#include "wcsap/core/text.h"
#include "wcsap/core/time.h"

#include <functional>

namespace wcsap {

/// What a store had under a key.
struct Stored {
    /// False: could not find out, or could not write.
    bool available = true;
    std::optional<std::string> value{};

    bool operator==(const Stored&) const = default;
};

struct StoreEntry {
    std::string key;
    std::string value;
    Millis lifetime;
};

/// Expiring state that calls share. It is safe across threads and never throws: a fault becomes a warning.
/// Values are fields joined by line feeds.
class Store {
public:
    struct Change {
        std::string value;
        Millis lifetime; ///< Zero erases the entry.
    };
    /// Gives the entry's next state, or nothing to leave it. It may run more than once.
    using Updater = std::function<std::optional<Change>(const std::optional<std::string>& current)>;
    using Visitor = std::function<void(const StoreEntry&)>;

    virtual ~Store() = default;
    virtual Stored get(const std::string& key) = 0;
    /// An entry with no lifetime is erased. False if the store could not be written.
    virtual bool put(const std::vector<StoreEntry>& entries) = 0;
    /// Atomic across processes. Returns what the updater saw last.
    virtual Stored update(const std::string& key, const Updater& updater) = 0;
    /// Visits the live entries whose keys start with the prefix. False if the store could not be read.
    virtual bool scan(std::string_view prefix, const Visitor& visitor) = 0;
    /// The faults met since this was last asked.
    virtual Strings take_warnings() = 0;
};

} // namespace wcsap

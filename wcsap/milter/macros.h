#pragma once

#include "wcsap/milter/event.h"

#include <map>
#include <string>
#include <string_view>

namespace wcsap::milter {

/// The server's macros that hold at the moment.
class MacroValues {
public:
    /// They replace all that came for the same stage before, so that a login cannot outlive its session.
    void take(const event::Macros& macros);
    /// Keeps only those of the connection and of HELO.
    void end_message();
    /// Empty if it is not set.
    [[nodiscard]] std::string get(std::string_view name) const;

private:
    std::map<char, std::map<std::string, std::string, std::less<>>> by_stage_;
};

} // namespace wcsap::milter

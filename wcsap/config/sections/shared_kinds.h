#pragma once

#include "wcsap/config/kinds.h"
#include "wcsap/config/sections/gateway.h"
#include "wcsap/core/domain.h"

/// Kinds of value that several sections use.
namespace wcsap::kinds {

struct Treat : Kind {
    static constexpr std::string_view label = "off, log, tag, quarantine, junk or reject";
    static Treatment parse(Written value) { return parse_treatment(value.text); }
};

struct Domain : Text {
    static std::string parse(Written value) {
        if (auto domain = parse_domain(value.text)) return std::move(*domain);
        throw BadValue("expected a domain");
    }
};

} // namespace wcsap::kinds

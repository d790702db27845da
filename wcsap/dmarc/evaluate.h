#pragma once

#include "wcsap/core/call.h"
#include "wcsap/dmarc/authors.h"
#include "wcsap/dmarc/result.h"

namespace wcsap::dmarc {

enum class Mechanism { spf, dkim };

/// A domain that SPF or a signature confirmed, or might have but for a failed look-up.
struct Identifier {
    Mechanism mechanism = Mechanism::dkim;
    std::string domain;
    bool is_confirmed = true;
};

/// Names the questions that a domain's policy needs, and its alignment with these others.
void ask_early(Call& call, const std::string& domain, const Strings& others);
/// False where the names alone rule it out.
bool may_align(std::string_view left, std::string_view right);
/// By the domain's record (RFC 9989 4.4). Where it has none, the two must share a registered domain.
Alignment alignment(Call& call, const std::string& domain, const Identifier& identifier);
Evaluation evaluate(Call& call, const Authors& authors, const std::vector<Identifier>& identifiers);

} // namespace wcsap::dmarc

#pragma once

#include "filters/message/dmarc/authenticity.h"
#include "wcsap/authres/field.h"

namespace wcsap {

/// Findings that decide nothing: each signature, the ARC chain, and the alignment of each confirmed domain.
void report_grounds(Call& call, const Authenticity& facts);
/// Without a response.
Finding dmarc_finding(const Authenticity& facts);
authres::Field results_field(std::string authserv_id, const Authenticity& facts);

} // namespace wcsap

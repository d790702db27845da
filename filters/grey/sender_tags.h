#pragma once

#include "wcsap/core/mailbox.h"

namespace wcsap {

/// The sender in lower case, without the parts that change from one try or message to the next: BATV and SRS
/// signatures, +extensions, and VERP's numbers. Only for the greylist's key.
std::string fold_sender(const Mailbox& sender);

} // namespace wcsap

#pragma once

#include "wcsap/core/call.h"

namespace wcsap {

/// One test. It keeps nothing between calls, so threads share it.
class Filter {
public:
    virtual ~Filter() = default;

    /// Reports at least one finding to the call.
    virtual void run(Call& call) const = 0;
    /// Names the DNS questions that run() is likely to need. It reports nothing and waits for nothing.
    virtual void ask_early(Call& /*call*/) const {}
    /// True for a test of the operator's own rules: nothing is asked for later tests until it has had its say.
    [[nodiscard]] virtual bool is_local() const { return false; }
};

} // namespace wcsap

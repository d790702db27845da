#pragma once

#include "wcsap/core/request.h"
#include "wcsap/core/time.h"

namespace wcsap::tools {

/// What a search needs of a logged call, read without parsing its evidence. It lasts as long as the block's text.
class CallHead {
public:
    /// Nothing if the first two lines are damaged.
    static std::optional<CallHead> of(std::string_view block);
    static std::optional<WallTime> time_of(std::string_view block);

    CallHead(CallHead&&) = default;

    [[nodiscard]] std::string_view id() const { return id_; }
    [[nodiscard]] std::string_view front_end() const { return front_end_; }
    [[nodiscard]] std::optional<WallTime> started() const { return time_of(block_); }
    [[nodiscard]] std::optional<std::string_view> get(Parameter parameter) const {
        return values_[static_cast<std::size_t>(parameter)];
    }
    /// Whether the tests accepted, enforced or not.
    [[nodiscard]] bool was_accepted() const;

private:
    CallHead() = default;
    void take_parameter(std::string_view word);

    std::string_view block_;
    std::string_view id_;
    std::string_view front_end_;
    std::array<std::optional<std::string_view>, parameters.size()> values_{};
    /// The words of a line that had quotes, for the views to point into.
    Strings first_words_;
    Strings request_words_;
};

} // namespace wcsap::tools

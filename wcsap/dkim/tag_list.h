#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace wcsap::dkim {

/// `name=value; name=value`, by RFC 6376 3.2. It points into the text that it was given.
class TagList {
public:
    explicit TagList(std::string_view text);

    /// False after a repeated name, or a part that is no tag. The other tags can still be found.
    [[nodiscard]] bool is_valid() const { return is_valid_; }
    /// Whether nothing stands between two semicolons, which is a fault only in a signature.
    [[nodiscard]] bool has_gap() const { return has_gap_; }
    /// Without the space around it.
    [[nodiscard]] std::optional<std::string_view> find(std::string_view name) const;
    /// All between the equals sign and the semicolon.
    [[nodiscard]] std::optional<std::string_view> find_untrimmed(std::string_view name) const;

private:
    struct Tag {
        std::string_view name;
        std::string_view value;
    };

    std::vector<Tag> tags_;
    bool is_valid_ = true;
    bool has_gap_ = false;
};

/// The parts of `a : b`, without their space.
std::vector<std::string_view> colon_list(std::string_view value);
/// In any letter case.
bool list_has(std::string_view value, std::string_view wanted);
/// Space may stand anywhere, and the padding may be missing.
std::optional<std::string> decode_base64(std::string_view value);

} // namespace wcsap::dkim

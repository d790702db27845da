#pragma once

#include <string>
#include <string_view>

namespace wcsap {

/// Takes the markup out of HTML, piece by piece. What comes out is plain text, and must be escaped like any other.
class HtmlText {
public:
    std::string take(std::string_view html);

private:
    enum class State { text, tag, entity };

    void put(char c, std::string& text);
    void end_tag(std::string& text);
    void end_entity(char last, std::string& text);

    State state_ = State::text;
    /// The beginning of the tag or entity in hand.
    std::string name_;
    /// The element whose content is not shown, such as "style".
    std::string hidden_by_;
    char last_ = '\n';
};

} // namespace wcsap

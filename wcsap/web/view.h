#pragma once

#include "wcsap/core/text.h"

#include <concepts>

namespace wcsap::web {

/// What a template is filled with: text, a flag, a list, or named values. Empty text counts as false.
class View {
public:
    struct Field;
    using List = std::vector<View>;
    /// Text for a form to send back as it is. It is escaped like any other, but no character is replaced.
    struct Exact {
        std::string text;
    };

    // Implicit, so that a page can write {{"name", value}, …}.
    // NOLINTBEGIN(google-explicit-constructor)
    View();
    View(std::string_view text);
    View(const std::string& text);
    View(const char* text);
    View(Exact exact);
    View(List items);
    View(const Strings& texts);
    View(std::initializer_list<Field> fields);
    template <std::same_as<bool> Flag> View(Flag flag) : View(Kind::flag, flag ? "true" : "") {}
    // NOLINTEND(google-explicit-constructor)

    View& set(std::string_view name, View value);

private:
    enum class Kind { fields, list, text, flag };
    friend struct Renderer;

    View(Kind kind, std::string text);

    Kind kind_;
    std::string text_;
    /// For fields, one for each item.
    std::vector<std::string_view> names_;
    List items_;
};

struct View::Field {
    /// A literal. Being a pointer, it keeps {"a", "b"} from being read as two iterators.
    const char* name;
    View value;
};

/// Fills templates/NAME.html.
std::string render(std::string_view name, const View& view);

/// Valid UTF-8, with U+FFFD for what is not, for control characters other than tab and line feed, and for the marks
/// that reorder text.
std::string readable(std::string_view text);

} // namespace wcsap::web

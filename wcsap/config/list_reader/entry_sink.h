#pragma once

#include "wcsap/config/list_reader/reader.h"

namespace wcsap::list_reader {

/// Tells a line's entries from its prose, and hands them to the builder. Adding throws BadValue.
class EntrySink {
public:
    EntrySink(ListBuilder& builder, Sought sought, Names names) : builder_(builder), sought_(sought), names_(names) {}

    /// The line that is being read.
    int line = 0;
    bool in_postfix_table = false;

    void add(std::string_view word, LineAction action = LineAction::none, Names names = Names::exact);
    /// The entries at the start of a line or a cell. What follows them is their action or their reason.
    void add_words(const Strings& words, LineAction action = LineAction::none);
    /// `/expression/`, with an action or without. False if the line is something else.
    bool add_expression(std::string_view text);
    /// For the text after a key, in which action_in() finds none. Warns if it stands where an action must.
    LineAction unknown_action(std::string_view text);
    /// Says, once for a file, that this text is no entry although it looks like one.
    void pass_over(std::string_view text);

    [[nodiscard]] bool are_all_entries(const Strings& words) const { return end_of_entries(words, 0) == words.size(); }
    [[nodiscard]] bool has_entries() const { return has_entries_; }
    [[nodiscard]] bool has_mostly_actions() const { return action_majority_ > 0; }
    void warn(std::string text) { builder_.note({ListNote::Level::warning, line, std::move(text)}); }
    void remark(std::string text) { builder_.note({ListNote::Level::remark, line, std::move(text)}); }

private:
    [[nodiscard]] std::size_t end_of_entries(const Strings& words, std::size_t start) const;
    void add_after_prose(const Strings& words, LineAction action);
    LineAction decide_nothing(std::string_view word);
    LineAction action_after(const Strings& words, std::size_t end);

    ListBuilder& builder_;
    Sought sought_;
    Names names_;
    bool has_entries_ = false;
    bool has_passed_over_ = false;
    /// Lines with an action, less those without.
    int action_majority_ = 0;
};

} // namespace wcsap::list_reader

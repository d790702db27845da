#include "wcsap/config/list_reader/reader.h"

#include "wcsap/config/address_syntax.h"
#include "wcsap/config/list_reader/columns.h"
#include "wcsap/config/list_reader/entry_sink.h"
#include "wcsap/config/list_reader/json_line.h"
#include "wcsap/config/list_reader/line_syntax.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::list_reader {
namespace {

/// How many lines show what kind of table a file is.
constexpr std::size_t sample_size = 200;

constexpr bool is_lone_entry_byte(char c) {
    return !is_blank(c) && !is_high_byte(c) && std::string_view(",;|#\"'{\n").find(c) == std::string_view::npos;
}

struct Table {
    char delimiter;
    /// Empty without a header.
    Strings names{};
    /// The header leaves no doubt that the other columns hold no entries.
    bool is_declared = false;
    /// Rows of this many cells are the table's even where every cell looks like an entry.
    std::size_t width = 0;
    bool has_chosen = false;
    std::optional<Columns> columns{};
};

class Reader {
public:
    Reader(std::string_view text, Sought sought, Names names, ListBuilder& builder)
        : records_(text), sought_(sought), sink_(builder, sought, names) {
        sink_.in_postfix_table = is_postfix_table(records_, sample_size);
    }

    /// False at the end of the file. Throws BadValue.
    bool read_record() {
        const auto record = records_.next();
        if (!record) return false;
        sink_.line = record->line;
        read(record->text);
        return true;
    }

    [[nodiscard]] int line() const { return sink_.line; }

private:
    void read(std::string_view written) {
        const auto text = trim(written);
        if (is_comment(text)) return read_comment(text);
        // In a Postfix table, an indented line goes on with the text of the one above.
        const bool may_continue = std::exchange(in_action_text_, false) && is_blank(written.front());
        if (is_in_condition(text)) return;
        if (text.starts_with('/') && sink_.add_expression(text)) return;
        if (looks_like_json(text)) return read_json(whole_object(text));
        if (!may_continue && !header_ && span_of<is_lone_entry_byte>(text) == text.size()) return read_lone_word(text);
        if (header_ && read_under_header(written)) return;
        const auto content = content_of(text);
        if (read_postfix_line(content, may_continue)) {
            in_action_text_ = may_continue || !is_blank(written.front());
        } else if (may_continue) {
            in_action_text_ = true;
            if (const auto words = words_of(content); !words.empty() && looks_like_entry(words.front()))
                sink_.remark(
                    "this indented line continues the text of the action above; an entry begins at the margin");
        } else {
            read_free_line(content);
        }
    }

    /// Feeds often put their header in a comment.
    void read_comment(std::string_view text) {
        if (sink_.has_entries() || header_) return;
        text = trim(text.substr(1));
        const auto delimiter = delimiter_of(text);
        if (!delimiter) return;
        auto cells = cells_of(text, *delimiter);
        const auto rows = sample(*delimiter, {});
        if (heading_of(cells) == Heading::certain && !has_entry(cells) && !rows.empty() &&
            std::all_of(rows.begin(), rows.end(), [&](const auto& row) { return row.size() == cells.size(); }) &&
            std::all_of(cells.begin(), cells.end(), [](const auto& cell) { return tokens(cell).size() <= 2; }))
            header_ = Table{*delimiter, std::move(cells), true};
    }

    /// What stands between `if` and `endif` in a Postfix table holds only under a condition.
    bool is_in_condition(std::string_view text) {
        if (text.starts_with("if /") || text.starts_with("if !") ||
            (text.starts_with("if ") && parse_addresses(text.substr(3)))) {
            if (conditions_++ == 0) sink_.warn("the lines from this if to its endif are skipped; write them as a rule");
        } else if (conditions_ > 0 && text.starts_with("endif")) {
            --conditions_;
            return true;
        }
        return conditions_ > 0;
    }

    /// An object that is laid out over several lines, from its opening brace on.
    std::string whole_object(std::string_view first) {
        std::string text(first);
        for (int depth = first.ends_with('{') ? 1 : 0; depth > 0;) {
            const auto record = records_.next();
            if (!record) break;
            const auto line = trim(record->text);
            depth += (line.ends_with('{') ? 1 : 0) - (line.starts_with('}') ? 1 : 0);
            text += line;
        }
        return text;
    }

    void read_json(std::string_view text) {
        const auto rows = rows_in_json(text);
        if (!rows) return sink_.warn("this line is not whole JSON, and is skipped; was the file cut off?");
        for (const auto& [names, cells] : *rows) {
            auto& columns = json_columns_[names];
            if (!columns) columns = choose_columns(names, {cells}, sought_);
            if (columns)
                read_row(cells, {.names = names, .is_declared = true, .columns = columns});
            else
                sink_.warn("this JSON holds no entry, and is skipped; each object needs one, as in "
                           "{\"cidr\":\"192.0.2.0/24\"}");
        }
    }

    void read_lone_word(std::string_view word) {
        const bool is_header = !sink_.has_entries() && !takes_words() && shape_of(word) == Shape::word &&
                               heading_of({std::string(word)}) != Heading::unknown;
        if (!is_header) sink_.add(word);
    }

    bool read_under_header(std::string_view written) {
        auto& table = *header_;
        const auto cells =
            cells_of(table.delimiter == ' ' ? content_of(written) : std::string(written), table.delimiter);
        if (cells.size() < 2 || (!table.is_declared && cells.size() != table.names.size())) return false;
        if (!has_entry(cells) && (cells == table.names || take_header(cells, table.delimiter))) return true;
        if (!std::exchange(table.has_chosen, true)) {
            table.columns = choose_columns(table.names, sample(table.delimiter, cells), sought_);
            if (!table.columns && table.is_declared)
                sink_.warn(format("none of the columns {} holds entries, so the table is skipped; name the one that "
                                  "does ip, domain, sender or recipient",
                                  excerpt(join(table.names, ", "))));
        }
        if (table.columns) read_row(cells, table);
        return table.columns || table.is_declared;
    }

    /// `KEY ACTION text`.
    bool read_postfix_line(std::string_view text, bool in_continuation) {
        const auto gap = text.find_first_of(" \t", text.starts_with('"') ? text.find('"', 1) : 0);
        if (gap == std::string_view::npos) return false;
        auto key = std::string(without_quotes(text.substr(0, gap)));
        const auto rest = trim(text.substr(gap));
        if (key.find_first_of(",;|") != std::string::npos) return false;
        auto action = action_in(rest);
        if (action == LineAction::none && !in_continuation && looks_like_entry(key))
            action = sink_.unknown_action(rest);
        if (action == LineAction::none) return false;
        if (!looks_like_entry(key) && !is_key_word(key, rest)) return false;
        // A Postfix table gives 10.0.0.0/8 as 10.
        if (all_digits(key) && sought_ != Sought::word) key += '.';
        sink_.add(key, action, Names::with_all_below);
        return true;
    }

    /// Tells `cn REJECT` and `10 550 No` from `Spamhaus DROP list` and `top 500 spammers`.
    [[nodiscard]] bool is_key_word(const std::string& word, std::string_view rest) const {
        const auto action = tokens(rest).front();
        if (word.ends_with(':')) return false;
        if (action == rest) return action == uppercase(action) || !takes_words();
        if (word != lowercase(word) || action != uppercase(action)) return false;
        return !all_digits(action) || word.size() <= 2 || sink_.has_mostly_actions() ||
               shape_of(word) == Shape::first_parts;
    }

    void read_free_line(std::string_view text) {
        if (istarts_with(text, "sep=")) return;
        const auto words = words_of(text);
        const auto delimiter = delimiter_of(text);
        const auto cells = delimiter ? cells_of(text, *delimiter) : words;
        if (!has_entry(words) && !has_entry(cells) && take_header(cells, delimiter.value_or(' '))) return;
        if (!delimiter || !has_entry(cells)) return sink_.add_words(words);
        auto& table = table_without_header(*delimiter, cells);
        if (sink_.are_all_entries(words) && cells.size() != table.width) return sink_.add_words(words);
        if (!table.columns) {
            auto rows = sample(*delimiter, cells);
            std::erase_if(rows, [&](const auto& row) { return row != cells && !is_table_row(row); });
            table.columns = choose_columns({}, rows, sought_);
        }
        if (table.columns)
            read_row(cells, table);
        else
            sink_.add_words(words);
    }

    bool take_header(const Strings& cells, char delimiter) {
        const auto heading = heading_of(cells);
        const bool has_numbers = std::any_of(cells.begin(), cells.end(),
                                             [](const auto& cell) { return !cell.empty() && is_digit(cell.front()); });
        if (has_numbers || (takes_words() && (heading != Heading::certain || sink_.has_entries())) ||
            (sink_.has_entries() && heading != Heading::certain) ||
            std::all_of(cells.begin(), cells.end(), [](const auto& cell) { return cell.empty(); }))
            return false;
        // Words apart by blanks are more often a title, or the one column's name.
        if (delimiter == ' ' && (heading != Heading::certain || !names_two_columns(cells)))
            return heading != Heading::unknown;
        header_ = Table{delimiter, cells, heading != Heading::unknown};
        return true;
    }

    /// Whether these names make ranges or networks of the next lines' words.
    [[nodiscard]] bool names_two_columns(const Strings& names) const {
        const auto columns = choose_columns(names, sample(' ', {}), sought_);
        return columns && (columns->last || columns->mask);
    }

    /// If at least half of the lines with this delimiter hold more than entries, the file is a table.
    Table& table_without_header(char delimiter, const Strings& cells) {
        const auto [known, is_new] = tables_.try_emplace(delimiter, Table{delimiter});
        if (!is_new) return known->second;
        const auto rows = sample(delimiter, cells);
        if (std::none_of(rows.begin(), rows.end(), [&](const auto& row) { return is_table_row(row); }))
            return known->second;
        std::map<std::size_t, std::size_t> rows_of_width;
        for (const auto& row : rows) {
            const bool has_gap = std::find(row.begin(), row.end() - 1, "") != row.end() - 1;
            if ((has_gap || is_table_row(row)) && 2 * ++rows_of_width[row.size()] >= rows.size())
                known->second.width = row.size();
        }
        return known->second;
    }

    [[nodiscard]] bool is_table_row(const Strings& cells) const {
        return has_entry(cells) && !sink_.are_all_entries(words_of(join(cells, " ")));
    }

    void read_row(const Strings& cells, const Table& table) {
        auto action = LineAction::none;
        for (std::size_t i = 0; i < cells.size(); ++i) {
            if (i == table.columns->entry) continue;
            if (!table.is_declared) sink_.pass_over(cells[i]);
            const bool is_action_column = i < table.names.size() && names_actions(table.names[i]);
            // As a reason, it says that the client is an open relay.
            if (table.is_declared && !is_action_column && iequals(cells[i], "relay")) continue;
            const auto said = is_action_column || !contains(cells[i], " ") || cells[i].starts_with("OK")
                                  ? action_in(cells[i])
                                  : LineAction::none;
            if (said == LineAction::allow || (action == LineAction::none && (is_action_column || !table.is_declared)))
                action = said;
        }
        const auto entry = table.columns->entry_in(cells);
        if (table.columns->entry >= cells.size())
            sink_.warn(format("this row is too short to hold column {}, the entries, and is skipped",
                              table.columns->entry + 1));
        else
            sink_.add_words(words_of(content_of(entry)), action);
    }

    /// These cells, if any, and those of the next lines that have the delimiter.
    [[nodiscard]] std::vector<Strings> sample(char delimiter, const Strings& cells) const {
        std::vector<Strings> rows;
        if (!cells.empty()) rows.push_back(cells);
        auto ahead = records_;
        for (std::size_t seen = 0; seen < sample_size; ++seen) {
            const auto record = ahead.next();
            if (!record) break;
            if (is_comment(record->text)) continue;
            auto row = cells_of(header_ ? std::string(record->text) : content_of(record->text), delimiter);
            if (row.size() > 1) rows.push_back(std::move(row));
        }
        return rows;
    }

    /// Whether some cell begins with an entry, or is `Name <address>`.
    static bool has_entry(const Strings& cells) {
        return std::any_of(cells.begin(), cells.end(), [](std::string_view cell) {
            return looks_like_entry(cell.substr(0, cell.find_first_of(" ,;"))) ||
                   (cell.ends_with('>') && contains(cell, "@"));
        });
    }

    [[nodiscard]] bool takes_words() const { return sought_ == Sought::word || sought_ == Sought::helo; }

    Records records_;
    Sought sought_;
    EntrySink sink_;
    std::optional<Table> header_;
    std::map<char, Table> tables_;
    std::map<Strings, std::optional<Columns>> json_columns_;
    bool in_action_text_ = false;
    int conditions_ = 0;
};

} // namespace

Names names_in_file(std::string_view path) {
    return contains(path.substr(path.rfind('/') + 1), "whitelist_clients") ? Names::with_all_below : Names::exact;
}

void read(std::string_view text, const std::string& path, Sought sought, Names names, ListBuilder& builder,
          LoadContext& context) {
    if (text.starts_with("# postgrey ")) names = Names::with_all_below;
    builder.prefer(name_of(LineAction::allow));
    Reader reader(text, sought, names, builder);
    for (bool more = true; more;) {
        try {
            more = reader.read_record();
        } catch (const BadValue& fault) {
            context.fail(format("{}:{}: {}", path, reader.line(), fault.what()));
        }
    }
}

} // namespace wcsap::list_reader

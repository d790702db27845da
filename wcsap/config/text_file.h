#pragma once

#include "wcsap/config/file.h"
#include "wcsap/core/text.h"

#include <functional>

namespace wcsap {

constexpr std::size_t max_config_file_size = std::size_t{1} << 20;
constexpr std::size_t max_line_length = 4096;

/// UTF-8 with line feeds, from UTF-8, UTF-16 or Windows-1252 with any line ends. No-break spaces become
/// spaces. Throws ConfigError, which starts with `name`.
std::string decode_text(std::string bytes, const std::string& name);

/// Calls `visit` for each line, counted from 1. A BadValue from it becomes a ConfigError with the place.
void for_each_line(std::string_view text, const std::string& name,
                   const std::function<void(std::string_view, int)>& visit);

/// The line without outer blanks and without a comment: `;` or `#` at its start or after a blank.
std::string_view without_comment(std::string_view line);
std::string_view without_quotes(std::string_view text);

/// Where a path in a file in `folder` points. `\` reads as `/`, and letter case may differ from the disk's.
std::string resolve_path(const std::string& folder, std::string_view written);

/// What loading settings, rules and lists needs, and what it leaves behind.
struct LoadContext {
    struct Source {
        std::string path;
        std::optional<FileStamp> stamp;
    };

    /// Where large lists keep their indexes. Empty: hold them in memory and write nothing.
    std::string index_folder{};
    /// Paths whose bytes come from here and not from the disk, to try an edit before it is saved.
    std::vector<std::pair<std::string, std::string>> drafts{};
    /// What needs the postmaster's eye at each call.
    Strings warnings{};
    /// What is allowed but probably not meant, each beginning with "file:line: ". Shown only when a set-up is reviewed.
    Strings remarks{};
    /// Remarks that cost time to find, and so are worked out only by a review.
    std::vector<std::function<Strings()>> reviews{};
    std::vector<Source> sources{};
    /// To name every error at once, loading notes them in `errors` and goes on. What it builds must not judge mail.
    bool keeps_going = false;
    Strings errors{};

    /// Throws ConfigError, or notes the error if loading keeps going.
    void fail(std::string message);
    /// Does the same with a ConfigError from `work`.
    void attempt(const std::function<void()>& work);
    /// Like the free function, but each line is an attempt of its own.
    void for_each_line(std::string_view text, const std::string& name,
                       const std::function<void(std::string_view, int)>& visit);

    /// Notes the file as a source, whether it exists or not.
    std::optional<FileStamp> watch(const std::string& path);
    [[nodiscard]] const std::string* draft_of(const std::string& path) const;
    /// Watches, reads and decodes.
    std::string read_text(const std::string& path, std::size_t limit = max_config_file_size);
    [[nodiscard]] bool sources_changed() const;
};

/// The five unassigned bytes stand for the control characters of the same number.
char16_t windows_1252_character(unsigned char byte);

} // namespace wcsap

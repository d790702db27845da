#include "wcsap/config/text_file.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/handle.h"

#include <algorithm>
#include <array>
#include <dirent.h>
#include <unistd.h>
#include <unistr.h>

namespace wcsap {
namespace {

// iconv would do, but it loads its tables with dlopen, which a static program must not call.
constexpr std::u16string_view windows_1252_from_0x80 = u"€\u0081‚ƒ„…†‡ˆ‰Š‹Œ\u008dŽ\u008f\u0090‘’“”•–—˜™š›œ\u009džŸ";

std::string to_utf8(const std::vector<std::uint16_t>& units, const std::string& name) {
    if (units.empty()) return "";
    std::size_t length = 0;
    const Handle<std::uint8_t, free> bytes(u16_to_u8(units.data(), units.size(), nullptr, &length));
    if (!bytes) throw ConfigError(format("{}: not valid UTF-16; save it as UTF-8", name));
    return {reinterpret_cast<const char*>(bytes.get()), length};
}

std::string from_utf16(std::string_view bytes, bool big_endian, const std::string& name) {
    if (bytes.size() % 2 != 0)
        throw ConfigError(format("{}: UTF-16 text is cut off, or mixed with other text; save it as UTF-8", name));
    std::vector<std::uint16_t> units(bytes.size() / 2);
    for (std::size_t i = 0; i < units.size(); ++i) {
        const auto first = static_cast<std::uint8_t>(bytes[2 * i]);
        const auto second = static_cast<std::uint8_t>(bytes[2 * i + 1]);
        units[i] = static_cast<std::uint16_t>(big_endian ? first << 8 | second : second << 8 | first);
    }
    return to_utf8(units, name);
}

std::string from_windows_1252(std::string_view bytes, const std::string& name) {
    std::vector<std::uint16_t> units;
    for (const unsigned char byte : bytes) units.push_back(windows_1252_character(byte));
    return to_utf8(units, name);
}

/// Line by line, since a file that two editors have touched can hold both encodings.
std::string from_single_bytes(std::string bytes, const std::string& name) {
    if (is_utf8(bytes)) return bytes;
    Strings lines;
    for (const auto line : split(bytes, '\n'))
        lines.push_back(is_utf8(line) ? std::string(line) : from_windows_1252(line, name));
    return join(lines, "\n");
}

void replace_all(std::string& text, std::string_view from, std::string_view to) {
    if (contains(text, from)) text = ireplace(text, from, to);
}

bool exists(const std::string& path) { return access(path.c_str(), F_OK) == 0; }

std::optional<std::string> find_entry(const std::string& folder, std::string_view name) {
    if (auto exact = format("{}/{}", folder, name); exists(exact)) return exact;
    const Handle<DIR, closedir> listing(opendir(folder.empty() ? "/" : folder.c_str()));
    std::optional<std::string> found;
    while (const dirent* entry = listing ? readdir(listing.get()) : nullptr) {
        auto path = format("{}/{}", folder, static_cast<const char*>(entry->d_name));
        if (iequals(entry->d_name, name) && (!found || path < *found)) found = std::move(path);
    }
    return found;
}

std::optional<std::string> find_in_any_case(std::optional<std::string> folder, std::string_view path) {
    for (const auto part : tokens(path, "/"))
        if (folder) folder = find_entry(*folder, part);
    return folder;
}

} // namespace

std::string decode_text(std::string bytes, const std::string& name) {
    const bool marked_big = bytes.starts_with("\xfe\xff");
    // Unmarked UTF-16 shows itself by the zero byte of its first, ASCII, character.
    const bool unmarked = bytes.size() >= 2 && (bytes[0] == '\0') != (bytes[1] == '\0');
    auto text = marked_big || unmarked || bytes.starts_with("\xff\xfe")
                    ? from_utf16(bytes, marked_big || bytes[0] == '\0', name)
                    : from_single_bytes(std::move(bytes), name);
    if (text.find('\0') != std::string::npos) throw ConfigError(format("{}: not a text file; save it as UTF-8", name));
    if (text.ends_with('\x1a')) text.pop_back(); // DOS's end-of-file mark
    replace_all(text, "\r\n", "\n");
    replace_all(text, "\r", "\n");
    replace_all(text, "\ufeff", "");
    replace_all(text, "\u200b", "");
    replace_all(text, "\u00a0", " ");
    return text;
}

void for_each_line(std::string_view text, const std::string& name,
                   const std::function<void(std::string_view, int)>& visit) {
    LoadContext().for_each_line(text, name, visit);
}

void LoadContext::for_each_line(std::string_view text, const std::string& name,
                                const std::function<void(std::string_view, int)>& visit) {
    for (int number = 1; !text.empty(); ++number) {
        const auto line = text.substr(0, text.find('\n'));
        text.remove_prefix(std::min(text.size(), line.size() + 1));
        try {
            if (line.size() > max_line_length)
                throw BadValue(format("the line is longer than {} bytes", max_line_length));
            visit(line, number);
        } catch (const BadValue& fault) {
            fail(format("{}:{}: {}", name, number, fault.what()));
        } catch (const ConfigError& fault) {
            fail(fault.what());
        }
    }
}

void LoadContext::fail(std::string message) {
    // A wrong file could give one for each of a million lines.
    constexpr std::size_t most_errors = 200;
    if (!keeps_going) throw ConfigError(message);
    if (errors.size() < most_errors) errors.push_back(std::move(message));
}

void LoadContext::attempt(const std::function<void()>& work) {
    try {
        work();
    } catch (const ConfigError& fault) {
        fail(fault.what());
    }
}

char16_t windows_1252_character(unsigned char byte) {
    return byte >= 0x80 && byte < 0xa0 ? windows_1252_from_0x80[byte - 0x80U] : char16_t{byte};
}

std::string_view without_comment(std::string_view line) {
    for (std::size_t i = 0; i < line.size(); ++i)
        if ((line[i] == ';' || line[i] == '#') && (i == 0 || is_blank(line[i - 1]))) return trim(line.substr(0, i));
    return trim(line);
}

std::string_view without_quotes(std::string_view text) {
    for (const auto& [open, close] :
         {std::pair<std::string_view, std::string_view>{"\"", "\""}, {"'", "'"}, {"“", "”"}}) {
        if (text.size() >= open.size() + close.size() && text.starts_with(open) && text.ends_with(close))
            return text.substr(open.size(), text.size() - open.size() - close.size());
    }
    return text;
}

std::string resolve_path(const std::string& folder, std::string_view written) {
    std::string path(written);
    std::replace(path.begin(), path.end(), '\\', '/');
    if (path.starts_with('/')) return exists(path) ? path : find_in_any_case("", path).value_or(path);
    auto plain = folder == "." ? path : format("{}/{}", folder, path);
    if (exists(plain)) return plain;
    if (auto found = find_in_any_case(folder, path)) return *found;
    // The original keeps its files in wcsap\ and writes paths from the folder above.
    if (contains(path, "/"))
        if (auto found = find_in_any_case(folder + "/..", path)) return *found;
    if (istarts_with(path, "wcsap/"))
        if (auto found = find_in_any_case(folder, path.substr(path.find('/')))) return *found;
    return plain;
}

std::optional<FileStamp> LoadContext::watch(const std::string& path) {
    const auto stamp = FileStamp::of(path);
    if (std::none_of(sources.begin(), sources.end(), [&](const auto& source) { return source.path == path; }))
        sources.push_back({path, stamp});
    return stamp;
}

const std::string* LoadContext::draft_of(const std::string& path) const {
    for (const auto& [drafted, bytes] : drafts)
        if (drafted == path) return &bytes;
    return nullptr;
}

std::string LoadContext::read_text(const std::string& path, std::size_t limit) {
    watch(path);
    const auto* draft = draft_of(path);
    if (draft != nullptr && draft->size() > limit)
        throw ConfigError(format("{}: larger than the limit of {} KiB", path, limit / 1024));
    return decode_text(draft != nullptr ? *draft : read_file(path, limit), path);
}

bool LoadContext::sources_changed() const {
    return std::any_of(sources.begin(), sources.end(),
                       [](const auto& source) { return FileStamp::of(source.path) != source.stamp; });
}

} // namespace wcsap

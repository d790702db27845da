#include "wcsap/web/audit.h"

#include "wcsap/config/file.h"
#include "wcsap/config/ownership.h"
#include "wcsap/core/format.h"
#include "wcsap/core/words.h"
#include "wcsap/log/log_format.h"

#include <algorithm>
#include <fcntl.h>
#include <pwd.h>
#include <unistd.h>

namespace wcsap::web {
namespace {

constexpr off_t searched_size = 4 << 20;

std::string read_tail(const std::string& path) {
    const FileDescriptor file(open(path.c_str(), O_RDONLY | O_CLOEXEC));
    const off_t end = file ? std::max<off_t>(0, lseek(file.get(), 0, SEEK_END)) : 0;
    const off_t size = std::min(end, searched_size);
    std::string tail(static_cast<std::size_t>(size), '\0');
    tail.resize(
        static_cast<std::size_t>(std::max<ssize_t>(0, pread(file.get(), tail.data(), tail.size(), end - size))));
    return size == end ? tail : tail.erase(0, tail.find('\n'));
}

} // namespace

std::string command_user() {
    const auto* user = getpwuid(getuid()); // NOLINT(concurrency-mt-unsafe)
    return user != nullptr ? user->pw_name : "-";
}

std::string AuditEntry::line() const {
    auto text = format_time(time);
    for (const auto& word : {who, where, action}) append_word(text, word);
    for (const auto& word : details) append_word(text, word);
    return text;
}

std::optional<std::string> AuditTrail::append(const AuditEntry& entry) const {
    make_folders(folder_of(path_));
    const FileDescriptor file(open(path_.c_str(), O_WRONLY | O_APPEND | O_CREAT | O_CLOEXEC | O_NOFOLLOW, 0660));
    hand_to_folder_owner(path_);
    const auto line = entry.line();
    if (file && write_all(file.get(), line + '\n')) return std::nullopt;
    return format("cannot write to {}: {}; the line was: {}", path_, error_text(errno), line);
}

std::vector<AuditEntry> AuditTrail::recent(std::string_view sought, std::size_t most) const {
    const auto tail = read_tail(path_);
    const auto lines = tokens(tail, "\n");
    const auto lower = lowercase(sought);
    std::vector<AuditEntry> entries;
    for (auto line = lines.rbegin(); line != lines.rend() && entries.size() < most; ++line) {
        const auto words = contains(lowercase(*line), lower) ? parse_words(*line).value_or(Strings{}) : Strings{};
        if (const auto time = words.size() >= 4 ? parse_time(words[0]) : std::nullopt)
            entries.push_back({*time, words[1], words[2], words[3], {words.begin() + 4, words.end()}});
    }
    return entries;
}

} // namespace wcsap::web

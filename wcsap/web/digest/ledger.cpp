#include "wcsap/web/digest/ledger.h"

#include "wcsap/core/enum_names.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/words.h"
#include "wcsap/message/disk.h"
#include "wcsap/web/durable_file.h"

#include <fcntl.h>
#include <map>
#include <unistd.h>

namespace wcsap::web {
namespace {

constexpr std::string_view ledger_tag = "wcsap-digests/1";
constexpr auto outcome_names = enum_names<DigestLedger::Outcome>("taken", "not-taken", "unknown");

std::string ledger_line(const Strings& words) {
    std::string line;
    for (const auto& word : words) append_word(line, word);
    return std::string(trim(line)) + '\n';
}

FileDescriptor lock_ledger(const std::string& folder) {
    make_synced_folder(folder);
    return lock_folder(folder);
}

} // namespace

DigestLedger::DigestLedger(const std::string& data_folder, WallTime first_since)
    : path_(data_folder + "/digests/sent-v1.log"), lock_(lock_ledger(folder_of(path_))), since_(first_since) {
    read();
}

void DigestLedger::read() {
    const auto text = read_if_present(path_);
    if (text.empty()) return;
    const auto damaged = [&](std::size_t index) {
        return ConfigError(format("{}:{}: not a line of the format {}; without the file, recent mail would be "
                                  "announced once more",
                                  path_, index + 1, ledger_tag));
    };
    auto lines = split(text, '\n');
    // A line without its end was never synced, so its digest was never finished.
    lines.pop_back();
    const auto head = lines.empty() ? std::vector<std::string_view>{} : tokens(lines[0], " \r");
    const auto since = head.size() == 2 && head[0] == ledger_tag ? parse_integer(head[1]) : std::nullopt;
    if (!since) throw damaged(0);
    since_ = WallTime(Millis(*since));
    for (std::size_t i = 1; i < lines.size(); ++i) {
        const auto words = parse_words(trim(lines[i])).value_or(Strings{});
        const bool names_mail = words.size() >= 3 && (words[0] == "told" || words[0] == "sending");
        if (!names_mail && (words.size() != 1 || !outcome_names.find(words[0]))) throw damaged(i);
        apply(words);
    }
}

void DigestLedger::apply(const Strings& words) {
    if (outcome_names.find(words[0]) == Outcome::not_taken)
        for (const auto& entry : pending_) told_.erase(entry);
    pending_.clear();
    const bool is_under_way = words[0] == "sending";
    interrupted_ = is_under_way ? words[1] : "";
    for (std::size_t i = 2; i < words.size(); ++i)
        if (told_.emplace(words[i], words[1]).second && is_under_way) pending_.emplace_back(words[i], words[1]);
}

bool DigestLedger::has_told(const std::string& mailbox, const std::string& id) const {
    return told_.contains({id, mailbox});
}

void DigestLedger::tidy(const std::function<bool(const std::string&)>& is_gone) {
    std::erase_if(told_, [&](const Told& entry) { return is_gone(entry.first); });
    std::map<std::string, Strings> rows;
    for (const auto& [id, mailbox] : told_)
        rows.try_emplace(mailbox, Strings{"told", mailbox}).first->second.push_back(id);
    auto text = format("{} {}\n", ledger_tag, since_.time_since_epoch().count());
    for (const auto& row : rows) text += ledger_line(row.second);
    replace_file(path_, text);
    pending_.clear();
    file_ = FileDescriptor(open(path_.c_str(), O_WRONLY | O_APPEND | O_CLOEXEC));
    if (!file_) throw WriteError(format("cannot write {}: {}", path_, error_text(errno)));
}

void DigestLedger::append(const Strings& words) {
    const auto size = lseek(file_.get(), 0, SEEK_END);
    if (!write_all(file_.get(), ledger_line(words)) || fdatasync(file_.get()) != 0) {
        const auto why = error_text(errno);
        std::ignore = ftruncate(file_.get(), size);
        throw WriteError(format("cannot write {}: {}", path_, why));
    }
    apply(words);
}

void DigestLedger::begin(const std::string& mailbox, const Strings& ids) {
    Strings words{"sending", mailbox};
    words.insert(words.end(), ids.begin(), ids.end());
    append(words);
}

void DigestLedger::end(Outcome outcome) { append({std::string(outcome_names.of(outcome))}); }

} // namespace wcsap::web

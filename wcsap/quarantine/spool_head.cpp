#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/words.h"
#include "wcsap/quarantine/spool_file.h"

#include <algorithm>

namespace wcsap {
namespace {

constexpr std::string_view format_line = "wcsap-spool 1";
constexpr std::string_view state_letters = "HJRE";
constexpr std::string_view lesson_letters = "-SH";
constexpr std::size_t time_width = 15;

void append_line(std::string& head, std::string_view key, const Strings& words, const Strings& more = {}) {
    head += key;
    for (const auto& word : words) append_word(head, word);
    for (const auto& word : more) append_word(head, word);
    head += '\n';
}

std::int64_t number_in(const std::string& word) {
    const auto number = all_digits(word) && word.size() <= time_width ? parse_integer(word) : std::nullopt;
    if (!number) throw BadValue(excerpt(word) + " is not a number");
    return *number;
}

template <class Enum> Enum letter_in(const std::string& word, std::string_view letters) {
    if (word.size() != 1 || !contains(letters, word)) throw BadValue(excerpt(word) + " is not a state");
    return static_cast<Enum>(letters.find(word));
}

SmtpClientInfo client_in(const Strings& words) {
    const auto address = IpAddress::parse(words[1]);
    if (!address) throw BadValue(excerpt(words[1]) + " is not an address");
    return {.address = *address,
            .port = static_cast<std::uint16_t>(number_in(words[2])),
            .name = words[3],
            .helo = words[4],
            .extended = words[5] == "ESMTP",
            .login = words[6]};
}

void read_line(SpoolHead& head, std::string_view line) {
    const auto words = parse_words(line).value_or(Strings{});
    const auto is = [&](std::string_view key, std::size_t least) {
        return words.size() > least && line.starts_with(format("{} ", key));
    };
    auto& held = head.held;
    if (is("id", 1)) {
        held.id = words[1];
    } else if (is("received", 1)) {
        held.received = WallTime(Millis(number_in(words[1])));
    } else if (is("client", 6)) {
        held.client = client_in(words);
    } else if (is("sender", 1)) {
        held.sender = {words[1], {words.begin() + 2, words.end()}};
    } else if (is("subject", 1)) {
        held.subject = words[1];
    } else if (is("dangerous", 1)) {
        held.dangerous = words[1] != "no";
    } else if (is("lesson", 1) && line == "lesson " + words[1]) {
        held.lesson = letter_in<Lesson>(words[1], lesson_letters);
        head.lesson_offset = head.length + line.size() - 1;
    } else if (is("recipient", 5) && words[2].size() == time_width &&
               line.starts_with(format("recipient {} {} ", words[1], words[2]))) {
        held.recipients.push_back({.path = {words[3], {words.begin() + 6, words.end()}},
                                   .state = letter_in<HoldState>(words[1], state_letters),
                                   .test = words[4],
                                   .reason = words[5],
                                   .changed = WallTime(Millis(number_in(words[2])))});
        head.state_offsets.push_back(head.length + words[0].size() + 1);
    } else {
        throw BadValue(format("the line {} makes no sense", excerpt(line)));
    }
}

std::string state_field(HoldState state, WallTime changed) {
    return format("{} {:0{}}", state_letters[static_cast<std::size_t>(state)], changed.time_since_epoch().count(),
                  time_width);
}

std::string_view lesson_field(Lesson lesson) { return lesson_letters.substr(static_cast<std::size_t>(lesson), 1); }

} // namespace

bool is_message_id(std::string_view text) {
    return text.size() == 16 && text.find_first_not_of("0123456789abcdef") == std::string_view::npos;
}

std::string format_spool_head(const HeldMessage& held) {
    const auto& client = held.client;
    auto head = format("{}\nid {}\nreceived {}\n", format_line, held.id, held.received.time_since_epoch().count());
    append_line(head, "client",
                {client.address.text(), std::to_string(client.port), client.name, client.helo,
                 client.extended ? "ESMTP" : "SMTP", client.login});
    append_line(head, "sender", {held.sender.address}, held.sender.parameters);
    append_line(head, "subject", {held.subject});
    head += format("dangerous {}\nlesson {}\n", held.dangerous ? "yes" : "no", lesson_field(held.lesson));
    for (const auto& recipient : held.recipients)
        append_line(head, "recipient " + state_field(recipient.state, recipient.changed),
                    {recipient.path.address, recipient.test, recipient.reason}, recipient.path.parameters);
    return head + '\n';
}

SpoolHead SpoolHead::parse(std::string_view bytes) {
    const auto end = bytes.find("\n\n");
    const auto lines = split(bytes.substr(0, end), '\n');
    if (lines.empty() || lines.front() != format_line)
        throw BadValue(bytes.starts_with("wcsap-spool ") ? "its format is that of another release"
                                                         : "it is not a spool file");
    if (end == std::string_view::npos) throw BadValue("it is cut short");
    SpoolHead head;
    for (const auto line : lines) {
        if (head.length > 0) read_line(head, line);
        head.length += line.size() + 1;
    }
    ++head.length;
    if (!is_message_id(head.held.id) || head.held.recipients.empty() || head.lesson_offset == 0)
        throw BadValue("its envelope is incomplete");
    return head;
}

void SpoolFile::set_state(std::size_t recipient, HoldState state, WallTime now) {
    overwrite(head_.state_offsets.at(recipient), state_field(state, now));
    head_.held.recipients[recipient].state = state;
    head_.held.recipients[recipient].changed = now;
}

void SpoolFile::set_lesson(Lesson lesson) {
    overwrite(head_.lesson_offset, lesson_field(lesson));
    head_.held.lesson = lesson;
}

} // namespace wcsap

#include "wcsap/policy/opensmtpd_filter.h"

#include "wcsap/config/file.h"
#include "wcsap/core/format.h"
#include "wcsap/policy/shared_copy.h"

#include <unistd.h>

namespace wcsap {
namespace {

/// smtpd's own limit for a line of a message is 64 KiB.
constexpr std::size_t longest_line = std::size_t{1} << 20;
constexpr std::size_t most_judged_at_once = 1000;

/// The next field. The last one of a line may hold `|` itself.
std::string_view take_field(std::string_view& rest) {
    const auto field = rest.substr(0, rest.find('|'));
    rest.remove_prefix(std::min(rest.size(), field.size() + 1));
    return field;
}

/// Before 7.4, smtpd cuts each line that comes back from a filter to about 2,000 bytes. `version` is like 6.8.0p2.
bool keeps_filtered_lines_whole(std::string_view version) {
    const auto parts = split(version, '.');
    const auto number = [&](std::size_t index) {
        const auto part = index < parts.size() ? parts[index] : "";
        return parse_integer(part.substr(0, span_of<is_digit>(part))).value_or(0);
    };
    return number(0) > 7 || (number(0) == 7 && number(1) >= 4);
}

std::string registration(bool with_message) {
    std::string lines;
    for (const auto* event : {"link-connect", "link-greeting", "link-identify", "link-auth", "link-disconnect"})
        lines += format("register|report|smtp-in|{}\n", event);
    for (const auto* phase : {"mail-from", "rcpt-to"}) lines += format("register|filter|smtp-in|{}\n", phase);
    if (with_message) lines += "register|filter|smtp-in|data-line\n";
    return lines + "register|ready\n";
}

/// `rdns|fcrdns|source|destination`, read from the end because the name is a stranger's text.
Request connection_request(std::string_view rest) {
    const auto fields = split(rest, '|');
    const auto count = fields.size();
    const auto source = count >= 4 ? Endpoint::parse(fields[count - 2], 0) : std::nullopt;
    Request request;
    if (!source) return request;
    request.set(Parameter::ip, source->address.text());
    request.set(Parameter::cdn, "");
    request.set(Parameter::state, "RCPT");
    if (const auto local = Endpoint::parse(fields.back(), 0)) request.set(Parameter::lip, local->address.text());
    if (count == 4 && fields[1] == "pass") request.set(Parameter::hdn, std::string(fields[0]));
    return request;
}

} // namespace

void OpenSmtpdFilter::serve(int input) {
    std::string buffer;
    std::array<char, 65536> chunk;
    for (ssize_t count = 0; (count = read(input, chunk.data(), chunk.size())) != 0;) {
        if (count < 0 && errno == EINTR) continue;
        if (count < 0) break;
        buffer.append(chunk.data(), static_cast<std::size_t>(count));
        judging_.remove_if([](const auto& work) { return work.wait_for(0s) == std::future_status::ready; });
        const std::lock_guard lock(mutex_);
        std::size_t start = 0;
        for (auto end = buffer.find('\n'); end != std::string::npos; start = end + 1, end = buffer.find('\n', start))
            take_line(std::string_view(buffer).substr(start, end - start));
        buffer.erase(0, start);
        flush();
        if (buffer.size() > longest_line)
            throw std::runtime_error(format("a line from smtpd is longer than {} bytes", longest_line));
    }
}

void OpenSmtpdFilter::take_line(std::string_view line) {
    const auto kind = take_field(line);
    if (kind == "config") return take_config(line);
    if (kind != "report" && kind != "filter") return;
    const auto version = take_field(line);
    take_field(line);
    take_field(line);
    const auto name = take_field(line);
    const auto session = take_field(line);
    const auto minor = version.starts_with("0.") ? parse_integer(version.substr(2)).value_or(0) : INT64_MAX;
    if (minor < 5)
        throw std::runtime_error(
            format("filter protocol {} is too old; 0.5 (OpenSMTPD 6.7) is needed", excerpt(version)));
    const Event event{name, std::string(session), line, minor};
    kind == "report" ? take_report(event) : take_request(event);
}

void OpenSmtpdFilter::take_config(std::string_view line) {
    const auto key = take_field(line);
    if (key == "smtpd-version") adds_headers_ = keeps_filtered_lines_whole(line);
    if (key != "ready") return;
    unsent_ += registration(adds_headers_);
    if (!adds_headers_)
        runtime_.inform("no headers are added, because OpenSMTPD before 7.4 would cut a filtered message's long lines");
}

void OpenSmtpdFilter::take_report(const Event& event) {
    if (event.name == "link-connect") sessions_[event.session] = {connection_request(event.rest)};
    const auto found = sessions_.find(event.session);
    if (found == sessions_.end()) return;
    auto& request = found->second.request;
    auto rest = event.rest;
    if (event.name == "link-greeting") {
        request.set(Parameter::ldn, std::string(rest));
    } else if (event.name == "link-identify") {
        take_field(rest);
        request.set(Parameter::cdn, std::string(rest.substr(0, max_value_length)));
    } else if (event.name == "link-auth") {
        // The user's name is the client's own text: before 0.7 it comes first, from then on last.
        if (event.minor_version >= 7 ? rest.starts_with("pass|") : rest.ends_with("|pass"))
            request.set(Parameter::relay, "1");
    } else if (event.name == "link-disconnect") {
        sessions_.erase(found);
    }
}

void OpenSmtpdFilter::take_request(const Event& event) {
    auto value = event.rest;
    const std::string token(take_field(value));
    Session unknown;
    const auto found = sessions_.find(event.session);
    auto& session = found != sessions_.end() ? found->second : unknown;
    if (event.name == "data-line") {
        for (const auto& header : std::exchange(session.headers, {}))
            unsent_ += format("filter-dataline|{}|{}|{}\n", event.session, token, header);
        unsent_ += format("filter-dataline|{}|{}|{}\n", event.session, token, value);
        return;
    }
    if (event.name == "mail-from") {
        session = {std::move(session.request)};
        session.request.set(Parameter::from, std::string(value));
    }
    if (event.name != "rcpt-to" || !session.request.get(Parameter::ip)) {
        unsent_ += format("filter-result|{}|{}|proceed\n", event.session, token);
    } else if (judging_.size() >= most_judged_at_once) {
        unsent_ +=
            format("filter-result|{}|{}|reject|{}\n", event.session, token, Verdict::local_fault("overload").reply());
    } else {
        auto request = session.request;
        request.set(Parameter::rcpt, std::string(value.substr(0, max_value_length)));
        request.set(Parameter::trcpt, std::to_string(++session.recipients));
        request.set(Parameter::brcpt, std::to_string(session.refused));
        judging_.push_back(
            std::async(std::launch::async, &OpenSmtpdFilter::judge, this, event.session, token, std::move(request)));
    }
}

void OpenSmtpdFilter::judge(const std::string& session, const std::string& token, Request request) {
    const auto record = runtime_.decide(std::move(request), "opensmtpd");
    const std::lock_guard lock(mutex_);
    if (const auto found = sessions_.find(session); found != sessions_.end()) {
        const auto verdict = verdict_for_shared_copy(runtime_, record, found->second.tag);
        const bool refused = verdict.refuses();
        auto& headers = found->second.headers;
        found->second.refused += record.verdict.refuses() ? 1 : 0;
        for (const auto& header : refused ? Strings{} : record.headers) {
            const auto name = header.substr(0, header.find(':') + 1);
            if (std::none_of(headers.begin(), headers.end(),
                             [&](const auto& known) { return known.starts_with(name); }))
                headers.push_back(header);
        }
        // Without our header, smtpd's own mark is all that can tell such mail apart.
        const auto* taken = verdict.action != Action::accept && !adds_headers_ ? "junk" : "proceed";
        unsent_ += format("filter-result|{}|{}|{}\n", session, token, refused ? "reject|" + verdict.reply() : taken);
    }
    flush();
}

void OpenSmtpdFilter::flush() { write_all(output_, std::exchange(unsent_, {})); }

} // namespace wcsap

#include "filters/sapspf/check_host.h"

#include "filters/common/client_name.h"
#include "filters/sapspf/matcher.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>
#include <utility>

namespace wcsap::spf {
namespace {

constexpr std::size_t longest_explanation = 400;

/// Ends the whole evaluation with temperror or permerror.
struct Abort : std::runtime_error {
    Abort(Result error, const std::string& why) : std::runtime_error(why), result(error) {}
    Result result;
};

/// Wider than /8, or than /16 in IPv6. `exists` is that too if its name is the same for every client.
bool is_broad(const Directive& directive, const IpAddress& client) {
    if (directive.mechanism == Mechanism::all || directive.target.is_chosen_by_client()) return true;
    if (directive.mechanism == Mechanism::exists) return !directive.target.names_client();
    return directive.prefix_for(client) < (client.is_v6() ? 16 : 8);
}

class Evaluation {
public:
    Evaluation(Call& call, Mailbox sender, const Overrides& overrides)
        : call_(call), overrides_(overrides), client_(call.envelope().client), outcome_{.sender = std::move(sender)} {}

    Outcome run() {
        const auto& domain = outcome_.sender.domain;
        try {
            const auto record = fetch(domain, 0);
            if (record)
                outcome_.result = evaluate(*record, domain, 0, false);
            else
                outcome_.problem = format("{} has no SPF record", domain);
        } catch (const Abort& abort) {
            outcome_.result = abort.result;
            outcome_.problem = abort.what();
            outcome_.term.clear();
        }
        return outcome_;
    }

private:
    void note(int depth, std::string text) {
        call_.note(std::move(text.insert(0, 2 * static_cast<std::size_t>(depth), ' ')));
    }

    Strings published_records(const std::string& domain) {
        const auto& answer = call_.lookup({domain, DnsType::txt});
        if (answer.unknown())
            throw Abort(Result::temperror, format("the SPF record of {} could not be looked up", domain));
        return select_records(answer);
    }

    std::optional<Record> fetch(const std::string& domain, int depth) {
        if (!is_testable(domain)) return std::nullopt;
        const auto local = overrides_(domain);
        const auto records = local ? Strings{*local} : published_records(domain);
        if (records.empty()) return std::nullopt;
        if (records.size() > 1) throw Abort(Result::permerror, format("{} has {} SPF records", domain, records.size()));
        note(depth, format("{}: {}", domain, records.front()));
        try {
            return Record::parse(records.front());
        } catch (const BadValue& fault) {
            throw Abort(Result::permerror, format("the SPF record of {} is not valid: {}", domain, fault.what()));
        }
    }

    Result evaluate(const Record& record, const std::string& domain, int depth, bool included) {
        for (const auto& directive : record.directives) {
            if (!matches(directive, domain, depth + 1)) continue;
            note(depth + 1, format("{} matches: {}", directive.text, name_of(directive.qualifier)));
            outcome_.term = directive.text;
            if (directive.mechanism != Mechanism::include) outcome_.broad = is_broad(directive, client_);
            if (directive.qualifier == Result::fail && !included && record.explanation)
                explain(*record.explanation, domain);
            return directive.qualifier;
        }
        if (record.redirect) return follow(*record.redirect, domain, depth + 1, included);
        outcome_.term = "default";
        return Result::neutral;
    }

    /// For include and redirect.
    Result follow(const MacroString& spec, const std::string& domain, int depth, bool included) {
        count_lookup();
        const auto target = spec.expand_name(values(domain));
        const auto record = fetch(target, depth);
        if (!record) throw Abort(Result::permerror, format("{} refers to {}, which has no SPF record", domain, target));
        const auto result = evaluate(*record, target, depth, included);
        // A record that was made for this client alone may well say +all.
        if (spec.names_client()) outcome_.broad = false;
        if (spec.is_chosen_by_client()) outcome_.broad = true;
        return result;
    }

    bool matches(const Directive& directive, const std::string& domain, int depth) {
        if (directive.mechanism == Mechanism::include)
            return follow(directive.target, domain, depth, true) == Result::pass;
        // Large senders list dozens of networks, and libspf2 writes a whole header for each term that it is given.
        if (directive.is_network() && !directive.is_network_of(client_)) return false;
        if (directive.uses_dns()) count_lookup();
        const auto target = directive.target.empty() ? domain : directive.target.expand_name(values(domain));
        if (!matcher_) matcher_.emplace(client_);
        bool first = true;
        const auto match = matcher_->test(directive, target, [&](const DnsQuestion& question) {
            return lookup(question, directive, target, std::exchange(first, false));
        });
        if (match == Matcher::Match::dns_failure)
            throw Abort(Result::temperror,
                        format("{} in the SPF record of {} could not be looked up", directive.text, domain));
        if (match == Matcher::Match::too_many_hosts)
            throw Abort(Result::permerror, format("{} has more than {} MX records", target, most_exchangers));
        if (match == Matcher::Match::no && directive.uses_dns()) note(depth, directive.text + " does not match");
        return match == Matcher::Match::yes;
    }

    /// The DNS layer under libspf2. It keeps the limits of RFC 7208 4.6.4 that the library does not.
    DnsAnswer lookup(const DnsQuestion& question, const Directive& directive, const std::string& target,
                     bool first_of_term) {
        auto answer = call_.lookup(question);
        if (first_of_term && answer.absent() && ++void_lookups_ > most_void_lookups)
            throw Abort(Result::permerror,
                        format("more than {} terms look up names that have no records", most_void_lookups));
        if (question.type == DnsType::mx && answer.records.size() <= most_exchangers)
            for (const auto& exchanger : answer.exchangers()) call_.ask_early({exchanger.host, address_type(client_)});
        if (directive.mechanism != Mechanism::ptr) return answer;
        if (question.type == DnsType::ptr) {
            answer.records.resize(std::min(answer.records.size(), most_pointer_names));
            std::erase_if(answer.records, [&](const auto& name) { return !is_within(name, target); });
        }
        // RFC 7208 5.5: under ptr, a DNS failure is no match.
        outcome_.doubtful = outcome_.doubtful || answer.unknown();
        return answer.unknown() ? DnsAnswer{DnsStatus::no_data} : answer;
    }

    void count_lookup() {
        if (outcome_.lookups == most_dns_terms)
            throw Abort(Result::permerror, format("the SPF record of {} needs more than {} DNS look-ups",
                                                  outcome_.sender.domain, most_dns_terms));
        ++outcome_.lookups;
    }

    /// RFC 7208 6.2: any fault here only loses the explanation.
    void explain(const MacroString& spec, const std::string& domain) {
        const bool doubtful = outcome_.doubtful;
        const auto& answer = call_.lookup({spec.expand_name(values(domain)), DnsType::txt});
        try {
            if (answer.records.size() == 1 && answer.records.front().size() <= max_record_length) {
                const auto text = MacroString::parse(answer.records.front(), MacroString::Grammar::explanation);
                outcome_.explanation = printable(text.expand(values(domain)), longest_explanation);
            }
        } catch (const BadValue& fault) {
            note(1, format("the explanation is not valid: {}", fault.what()));
        }
        outcome_.doubtful = doubtful;
    }

    MacroString::Values values(const std::string& domain) {
        return [this, &domain](char letter) -> std::string {
            switch (letter) {
            case 's': return outcome_.sender.text();
            case 'l': return outcome_.sender.local;
            case 'o': return outcome_.sender.domain;
            case 'd': return domain;
            case 'i': return dotted_client();
            case 'p': return validated_name(domain);
            case 'v': return client_.is_v6() ? "ip6" : "in-addr";
            case 'h': return call_.envelope().helo;
            case 'c': return client_.text();
            case 'r': return call_.own_name();
            default: return std::to_string(unix_seconds(call_.time()));
            }
        };
    }

    /// Nibbles are in upper case, as in RFC 4408 8.2; DNS does not mind.
    [[nodiscard]] std::string dotted_client() const {
        if (!client_.is_v6()) return client_.text();
        const auto nibbles = uppercase(client_.reversed());
        return {nibbles.rbegin(), nibbles.rend()};
    }

    /// RFC 7208 7.3: the domain itself is preferred, then a name below it.
    std::string validated_name(const std::string& domain) {
        const auto names = look_up_client_names(call_);
        outcome_.doubtful = outcome_.doubtful || names.incomplete;
        const auto rank = [&](const std::string& name) { return name == domain ? 0 : is_within(name, domain) ? 1 : 2; };
        const auto best = std::min_element(names.confirmed.begin(), names.confirmed.end(),
                                           [&](const auto& a, const auto& b) { return rank(a) < rank(b); });
        return best == names.confirmed.end() ? "unknown" : *best;
    }

    Call& call_;
    const Overrides& overrides_;
    IpAddress client_;
    Outcome outcome_;
    std::optional<Matcher> matcher_;
    int void_lookups_ = 0;
};

} // namespace

bool is_testable(std::string_view domain) {
    return fits_dns(domain) && contains(domain, ".") && !IpAddress::parse_any(domain);
}

Outcome check_host(Call& call, Mailbox sender, const Overrides& overrides) {
    if (sender.local.empty()) sender.local = "postmaster"; // RFC 7208 4.3
    return Evaluation(call, std::move(sender), overrides).run();
}

Mailbox sender_identity(const Envelope& envelope) {
    return envelope.sender.is_null() ? Mailbox{"postmaster", envelope.helo} : envelope.sender;
}

} // namespace wcsap::spf

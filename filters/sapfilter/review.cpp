#include "filters/sapfilter/review.h"

#include "filters/sapfilter/logic.h"
#include "filters/sapfilter/tester.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap::rules {
namespace {

/// A sender that no rule is likely to name.
struct Stranger {
    std::string_view ip;
    /// Both its greeting and its confirmed name.
    std::string_view host;
    std::string_view sender;
    /// Otherwise it has no reverse name, fails SPF and has guessed at recipients.
    bool is_well_kept = true;
};

constexpr std::array ordinary_senders{
    Stranger{"198.18.7.44", "mail.wharf.example", "kim@wharf.example"},
    Stranger{"100.97.203.9", "relay.quiz.test", "j.doe@quiz.test"},
    Stranger{"2001:2:0:5::19", "outbound.lists.pylon.invalid", "news-desk@lists.pylon.invalid"},
};
constexpr Stranger ill_kept_sender{"198.19.250.3", "pc7", "zx81@junk.test", false};

bool is_about_our_server(const Comparison& comparison) {
    return comparison.field.parameter == Parameter::ldn || comparison.field.parameter == Parameter::lip;
}

/// Tests a condition against a stranger. What our own names and addresses are, it cannot know.
class Trial final : public Tester {
public:
    /// A list that is written with `in` may be meant to name all who are welcome.
    enum class Lists { may_hold_anyone, as_they_are };

    /// `our_domain`: the recipient's, if it is to be taken as known.
    Trial(const Stranger& stranger, Lists lists, std::string our_domain = "")
        : stranger_(stranger), lists_(lists), our_domain_(std::move(our_domain)) {}

    /// Takes each name or address that LDN or LIP is compared with to be this server's.
    Trial& at_named_server() {
        is_at_named_server_ = true;
        return *this;
    }

    using Tester::test;
    Truth test(const Comparison& comparison) override {
        if (is_at_named_server_ && is_about_our_server(comparison) && may_be_among(comparison))
            return truth(!comparison.negated);
        const auto result = Tester::test(comparison);
        return result == truth(comparison.negated) && may_be_among(comparison) ? Truth::unknown : result;
    }

private:
    [[nodiscard]] bool may_be_among(const Comparison& comparison) const {
        const auto* in = std::get_if<InList>(&comparison.test);
        if (comparison.is_hopeless ||
            (in != nullptr && !(in->list.admits_anyone() || (!in->favours && in->list.refuses_anyone()))))
            return false;
        const auto parameter = comparison.field.parameter;
        if (parameter == Parameter::rcpt && !our_domain_.empty()) return false;
        if (comparison.is_list && lists_ == Lists::may_hold_anyone) return true;
        if (const auto* equals = std::get_if<Equals>(&comparison.test);
            equals != nullptr && has_fields(equals->pattern))
            return false;
        if (is_about_our_server(comparison)) return true;
        if (parameter != Parameter::rcpt || comparison.field.part == Field::Part::user) return false;
        // A domain may be all of ours; a user is only one.
        return comparison.field.part == Field::Part::domain || comparison.values.empty() ||
               std::any_of(comparison.values.begin(), comparison.values.end(), [](const auto& value) {
                   return !contains(value, "@") || value.starts_with('@') || value.starts_with('*');
               });
    }

    Value value_of(Field field) override {
        const auto given = [](std::string_view text) { return Value{Truth::yes, std::string(text)}; };
        const bool is_well_kept = stranger_.is_well_kept;
        if (field.part == Field::Part::spf) return given(is_well_kept ? "pass" : "fail");
        switch (field.parameter) {
        case Parameter::ip: return given(stranger_.ip);
        case Parameter::cdn: return given(stranger_.host);
        case Parameter::hdn: return is_well_kept ? given(stranger_.host) : Value{Truth::no};
        case Parameter::from: return given(part_of(Mailbox::parse(stranger_.sender), field.part));
        case Parameter::rcpt:
            return given(part_of({"lee", our_domain_.empty() ? "our-site.invalid" : our_domain_}, field.part));
        case Parameter::ldn: return given("mx.our-site.invalid");
        case Parameter::lip: return given("198.18.99.99");
        case Parameter::state: return given("RCPT");
        case Parameter::trcpt: return given(is_well_kept ? "1" : "1000");
        case Parameter::brcpt: return given(is_well_kept ? "0" : "999");
        default: return given("0");
        }
    }

    const Stranger& stranger_;
    Lists lists_;
    std::string our_domain_;
    bool is_at_named_server_ = false;
};

bool is_true_of_all(const Condition& condition, Trial::Lists lists, const std::string& our_domain = "") {
    return std::all_of(ordinary_senders.begin(), ordinary_senders.end(), [&](const auto& stranger) {
        return Trial(stranger, lists, our_domain).test(condition) == Truth::yes;
    });
}

bool has_comparison(const Condition& condition, const std::function<bool(const Comparison&)>& is_wanted) {
    return (condition.comparison && is_wanted(*condition.comparison)) ||
           std::any_of(condition.parts.begin(), condition.parts.end(),
                       [&](const auto& part) { return has_comparison(part, is_wanted); });
}

/// The first words of a small list file that may stand for whole domains. An index cannot be walked through.
Strings domains_in_file(const InList& in) try {
    constexpr std::size_t most_domains = 50;
    Strings domains;
    // A line with its own action says what it means.
    if (in.list.has_actions()) return domains;
    const auto text = read_file(in.file, max_config_file_size);
    for (const auto word : tokens(text, " \t\r\n,;|\"")) {
        const bool names_user = contains(word, "@") && !word.starts_with('@') && !word.starts_with("*@");
        if (domains.size() < most_domains && contains(word, ".") && !names_user &&
            (!in.favours || word.starts_with("*.")))
            domains.push_back(lowercase(word));
    }
    return domains;
} catch (const ConfigError&) {
    return {};
}

/// A recipients' domain that the condition names, and for which it is true of all ordinary mail. Empty if none.
std::string closed_domain(const Condition& condition) {
    std::string closed;
    has_comparison(condition, [&](const Comparison& comparison) {
        if (comparison.field.parameter != Parameter::rcpt || comparison.field.part == Field::Part::user) return false;
        const auto* in = std::get_if<InList>(&comparison.test);
        for (const auto& value : in != nullptr && !in->file.empty() ? domains_in_file(*in) : comparison.values) {
            auto domain = value.substr(value.rfind('@') + 1);
            if (domain.starts_with("*.")) domain.erase(0, 1);
            if (domain.starts_with('.')) domain.erase(0, 1);
            if (closed.empty() && parse_domain(domain) &&
                is_true_of_all(condition, Trial::Lists::may_hold_anyone, domain))
                closed = domain;
        }
        return !closed.empty();
    });
    return closed;
}

/// `%FROMDOMAIN% = ours or %IP% not in ours`: the narrow branch shows that the wide one was not meant to stand alone.
bool has_swallowed_branch(const Condition& condition) {
    constexpr auto exactly = Trial::Lists::as_they_are;
    return is_true_of_all(condition, exactly) &&
           std::any_of(condition.parts.begin(), condition.parts.end(),
                       [](const auto& branch) { return !is_true_of_all(branch, exactly); });
}

bool decides(const Rule& rule) { return rule.response.decides(); }

bool is_unconditional(const Rule& rule) { return rule.condition.parts.empty(); }

std::string_view effect_of(const Rule& rule) {
    switch (rule.response.action) {
    case Action::accept: return "accepts";
    case Action::reject: return "rejects";
    case Action::defer: return "defers";
    case Action::quarantine: return "quarantines";
    case Action::tag: return "tags";
    default: return "applies to";
    }
}

std::optional<std::string> remark_on_breadth(const Rule& rule) {
    if (is_unconditional(rule)) {
        if (!decides(rule)) return std::nullopt;
        return format("this rule has no condition, so it {} all mail that gets this far, and no later test runs; add "
                      "if and a condition{}",
                      effect_of(rule), rule.is_lenient() ? "" : ", such as %IP% not in the clients that are welcome");
    }
    if (is_always_true(rule.condition))
        return format("this rule {} everyone, because every value differs from one of the two; write and for or, or "
                      "not in with both values",
                      effect_of(rule));
    if (rule.is_lenient() &&
        (!decides(rule) || Trial(ill_kept_sender, Trial::Lists::may_hold_anyone).test(rule.condition) != Truth::yes))
        return std::nullopt;
    if (matches_all_ordinary_mail(rule))
        return format("this rule {} ordinary mail from nearly everyone; look for a wrong sign, not or wildcard, and "
                      "write not in if only a few are welcome",
                      effect_of(rule));
    if (!rule.is_lenient() && has_swallowed_branch(rule.condition))
        return format("one side of the or is true of nearly everyone, so this rule {} them whatever the other says; "
                      "write and, or two rules if that is meant",
                      effect_of(rule));
    const bool refuses = rule.response.action == Action::reject || rule.response.action == Action::defer;
    if (const auto domain = refuses ? closed_domain(rule.condition) : ""; !domain.empty())
        return format(
            "this rule {0} ordinary mail for all of {1}; look for a wrong sign, or for *.{1} where .{1} would "
            "cover the domain itself; put @{1} =nak in RecipientList if that is meant",
            effect_of(rule), domain);
    if (decides(rule) && !rule.is_lenient() && has_comparison(rule.condition, is_about_our_server) &&
        std::all_of(ordinary_senders.begin(), ordinary_senders.end(), [&](const auto& stranger) {
            return Trial(stranger, Trial::Lists::may_hold_anyone).at_named_server().test(rule.condition) == Truth::yes;
        }))
        return format("%LDN% and %LIP% are this server's own name and address, so this rule {} all mail that arrives "
                      "there; the client's are %CDN% and %IP%",
                      effect_of(rule));
    return std::nullopt;
}

/// The rule with which points that everyone gets reach the threshold. None if another rule takes points off.
const Rule* scores_everyone_out(const std::vector<Rule>& rules, int threshold) {
    if (threshold == 0 ||
        std::any_of(rules.begin(), rules.end(), [](const auto& rule) { return rule.response.points < 0; }))
        return nullptr;
    int sum = 0;
    for (const auto& rule : rules) {
        if (is_unconditional(rule)) sum += rule.response.points;
        if (sum >= threshold) return &rule;
    }
    return nullptr;
}

} // namespace

bool matches_all_ordinary_mail(const Rule& rule) {
    // A site that takes mail only from a list says so with not in. Beside a != on the sender, that is less likely.
    const bool has_inequality = has_comparison(rule.condition, [](const Comparison& comparison) {
        return comparison.negated && !comparison.is_list && comparison.field.parameter == Parameter::from &&
               !comparison.values.empty() && !comparison.values.front().empty() &&
               comparison.field.part != Field::Part::spf;
    });
    return is_true_of_all(rule.condition, has_inequality ? Trial::Lists::as_they_are : Trial::Lists::may_hold_anyone);
}

Strings review(const std::vector<Rule>& rules, const std::string& path, int threshold) {
    // Comparing every pair would take minutes in a generated file.
    constexpr std::size_t most_pairs = 250'000;
    const auto reach = std::max<std::size_t>(1, most_pairs / std::max<std::size_t>(1, rules.size()));
    Strings remarks;
    std::vector<const Rule*> deciding;
    const auto* too_many_points = scores_everyone_out(rules, threshold);
    for (const auto& rule : rules) {
        const auto say = [&](std::string_view text) { remarks.push_back(format("{}:{}: {}", path, rule.line, text)); };
        const auto earlier = std::find_if(deciding.begin(), deciding.end(),
                                          [&](const Rule* other) { return takes_all_mail_of(*other, rule); });
        if (earlier != deciding.end())
            say(format("this rule is never reached, because line {} {} all the mail that it would match; move it above "
                       "that line, or remove it",
                       (*earlier)->line, effect_of(**earlier)));
        else if (const auto field = contradicted_field(rule.condition))
            say(format("this rule never matches, because {} cannot have both values; write or for and, or in with both",
                       field->name()));
        else if (&rule == too_many_points)
            say(format(
                "this rule has no condition, so everyone reaches the threshold of {} points; add if and a condition",
                threshold));
        else if (const auto breadth = remark_on_breadth(rule))
            say(*breadth);
        if (decides(rule) && (deciding.size() < reach || is_unconditional(rule)) && deciding.size() <= reach)
            deciding.push_back(&rule);
    }
    return remarks;
}

} // namespace wcsap::rules

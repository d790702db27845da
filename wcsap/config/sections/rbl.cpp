#include "wcsap/config/table.h"
#include "wcsap/config/text_file.h"
#include "wcsap/core/domain.h"
#include "wcsap/core/enum_names.h"
#include "wcsap/core/format.h"

#include <algorithm>

namespace wcsap {
namespace {

using namespace kinds;

constexpr auto subject_names = enum_names<RblSite::Subject>("ip", "sender", "helo", "rdns");
/// A shorter label is a word, and removing it would garble a list's text.
constexpr std::size_t shortest_key = 6;

bool starts_with_key(std::string_view zone) {
    constexpr std::size_t longest_word = 19;
    const auto dot = zone.find('.');
    const auto rest = zone.substr(dot + 1);
    const auto under = [&](std::string_view provider) { return rest != provider && is_within(rest, provider); };
    return dot > longest_word || under("dq.spamhaus.net") || under("mail.abusix.zone") || rest == "dnsbl.httpbl.org";
}

std::vector<RblSite::Subject> parse_subjects(std::string_view text) {
    std::vector<RblSite::Subject> subjects;
    for (const auto word : split(text, ',')) {
        const auto subject = subject_names.find(lowercase(word));
        if (!subject || (*subject == RblSite::Subject::client_address && word != text))
            throw BadValue("type= takes ip, or any of sender, helo and rdns");
        subjects.push_back(*subject);
    }
    return subjects;
}

/// Bits of the last octet, as `8,16`, `24` or, as Exim has it, `0.0.0.24`.
int parse_mask(std::string_view text) {
    int mask = 0;
    for (auto word : split(text, ',')) {
        if (word.starts_with("0.0.0.")) word.remove_prefix(6);
        const auto bits = all_digits(word) ? parse_integer(word).value_or(0) : 0;
        if (bits < 1 || bits > 255)
            throw BadValue(
                "mask= takes the bits of an answer's last number, from 1 to 255, such as mask=2 or mask=8,16");
        mask |= static_cast<int>(bits);
    }
    return mask;
}

/// Splits at blanks, but not inside quotes, after a comma or around `=`.
Strings split_options(std::string_view text) {
    Strings options;
    for (const auto word : tokens(text)) {
        const bool open = !options.empty() &&
                          (options.back().ends_with(',') || options.back().ends_with('=') || word.starts_with('='));
        const bool quoted = !options.empty() && std::count(options.back().begin(), options.back().end(), '"') == 1;
        if (open || quoted)
            options.back().append(quoted ? " " : "").append(word);
        else
            options.emplace_back(word);
    }
    return options;
}

void apply_option(RblSite& site, std::string_view option) {
    const auto equals = option.find('=');
    const auto key = equals == std::string_view::npos ? "" : lowercase(option.substr(0, equals));
    const auto value = without_quotes(option.substr(equals + 1));
    const std::string no_folder;
    if (key.empty() || value.empty())
        throw BadValue("expected one zone, then options such as codes=127.0.0.2 or name=mylist");
    if (key == "codes")
        site.codes = Words<Range>::parse({value, no_folder});
    else if (key == "mask")
        site.mask = parse_mask(value);
    else if (key == "name")
        site.name = value;
    else if (key == "type")
        site.subjects = parse_subjects(value);
    else if (key == "allow")
        site.allows = Boolean::parse({value, no_folder});
    else if (key == "weight")
        site.weight = Points::parse({value, no_folder});
    else
        throw BadValue(format("unknown option {}{}", excerpt(key),
                              suggest(key, {"codes", "mask", "name", "type", "allow", "weight"})));
}

struct Site : Kind {
    static constexpr std::string_view label = "zone and options";
    static constexpr bool is_secret = true;
    static RblSite parse(Written value) { return RblSite::parse(value.text); }
    static Disclosure disclose(std::string_view value) {
        const auto site = RblSite::parse(value);
        return {site.name, !site.secret.empty()};
    }
};

template <class Value, auto Member> constexpr auto rbl = setting<Value, &Settings::rbl, Member>;

constexpr std::array rbl_rows{
    rbl<Boolean, &RblSettings::enabled>("EnableRBLCheck", "True", "Consult the DNS lists."),
    rbl<Lines<Site>, &RblSettings::sites>(
        "CheckRBLSite", "", "A list's zone, then any of `codes=`, `mask=`, `name=`, `type=`, `allow=` and `weight=`."),
    rbl<Words<Range>, &RblSettings::reject_codes>("RblRejectCodes", "127.0.0.2-127.0.0.254",
                                                  "The answers that mean \"listed\", for sites without `codes=`."),
    rbl<Wait<1>, &RblSettings::slow_limit>("SlowRBLSiteLimit", "2000",
                                           "A slower list is not waited for. A bare number is milliseconds."),
    rbl<Lifetime, &RblSettings::rest_time>("SlowRBLSiteRest", "10m",
                                           "How long a list is left alone after it was too slow three times running."),
    setting<Boolean, &Settings::chain, &ChainSettings::skip_listed_by_caller>("SkipRblRejects", "True",
                                                                              "With RBL=1, run no test and reply 550."),
    setting<Boolean, &Settings::general, &GeneralSettings::log_listed_by_caller>("LogRblRejects", "True",
                                                                                 "Log calls that have RBL=1."),
};

} // namespace

RblSite RblSite::parse(std::string_view text) {
    // Room for the 64 bytes of a reversed IPv6 address.
    constexpr std::size_t longest_zone = max_domain_length - 64;
    const auto options = split_options(text);
    const auto zone = parse_domain(options.empty() ? "" : options.front());
    if (!zone || !contains(*zone, ".") || zone->size() > longest_zone)
        throw BadValue("the zone is not a valid domain name");
    RblSite site;
    site.zone = *zone;
    for (std::size_t i = 1; i < options.size(); ++i) apply_option(site, options[i]);
    if (site.allows && site.weight) site.weight = -std::abs(*site.weight);
    const auto dot = site.zone.find('.');
    const bool keyed = starts_with_key(site.zone);
    if (keyed || !site.name.empty()) site.secret = keyed || dot >= shortest_key ? site.zone.substr(0, dot) : site.zone;
    if (site.name.empty()) site.name = keyed ? site.zone.substr(dot + 1) : site.zone;
    return site;
}

SettingGroup rbl_settings() { return {"DNS lists (RBL)", rbl_rows}; }

} // namespace wcsap

#include "wcsap/config/address_syntax.h"
#include "wcsap/config/table.h"
#include "wcsap/core/format.h"
#include "wcsap/engine/review/topics.h"

#include <array>

namespace wcsap::review {
namespace {

struct Harm {
    std::string_view keys;
    bool (*applies)(const Setup&, std::string_view key);
    std::string_view text;
};

bool is_5xx(const Setup& setup, std::string_view key) { return setup.number(key) >= 500; }

bool softens_every_code(const Setup& setup, std::string_view key) {
    return setup.number(key) / 100 == 4 && setup.number("rescode_rcpt") / 100 == 4;
}

bool gives_points(const Setup& setup, std::string_view key) { return setup.number(key) > 0; }

bool takes_points_off(const Setup& setup, std::string_view key) {
    return contains(setup.value(key), "-") && (setup.number(key) < 0 || istarts_with(setup.value(key), "score"));
}

bool names_no_list_answer(const Setup& setup, std::string_view key) {
    return !contains(setup.value(key), "127.") && setup.settings().rbl.reject_codes.size() <= 1;
}

void remark_on_networks(const Settings& settings, Strings& remarks) {
    for (std::size_t i = 0; i < settings.given.size(); ++i) {
        const auto& [key, value] = settings.given[i];
        if (find_setting(key)->kind != kinds::Range::label || key == "RblRejectCodes") continue;
        const auto joined = with_ranges_joined(value);
        for (const auto word : tokens(joined, " \t,"))
            if (const auto doubt = doubt_about_size(word))
                remarks.push_back(format("{}: {}: {}", settings.places[i], key, doubt->text));
    }
}

constexpr auto harms = std::to_array<Harm>({
    {"rescode_connect rescode_spf_temperror", is_5xx, "is given as 451: not finding out never rejects"},
    {"rescode_welcome rescode_helo rescode_from rescode_rcpt_fail", is_5xx,
     "rejects real senders whose servers refuse our probes"},
    {"rescode_welcome rescode_helo rescode_from rescode_rcpt_fail rescode_spf_permerror", softens_every_code,
     "defers mail that is otherwise accepted; to give each refusal as a 4xx, use SoftReject True instead"},
    {"*PassScore", gives_points, "counts a pass against the sender; points in its favour take a minus sign"},
    {"SPF*FailScore *Action", takes_points_off, "counts a fault in the sender's favour; leave out the minus sign"},
    {"RblRejectCodes", names_no_list_answer, "can never match: lists answer with addresses such as 127.0.0.2"},
});

} // namespace

void remark_on_values(const Setup& setup, Strings& remarks) {
    remark_on_networks(setup.settings(), remarks);
    for (const auto& [key, value] : setup.settings().given)
        for (const auto& harm : harms)
            if (is_among(key, harm.keys) && harm.applies(setup, key))
                remarks.push_back(format("{} {}", setup.line_of(key), harm.text));
}

} // namespace wcsap::review

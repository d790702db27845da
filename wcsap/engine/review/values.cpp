#include "wcsap/core/format.h"
#include "wcsap/engine/review/topics.h"

#include <algorithm>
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

bool covers_everyone(const Setup& setup, std::string_view key) {
    // No real network is as wide as these.
    const auto is_it = [&](const auto& line) {
        const auto words = tokens(line.second, " \t,");
        return line.first == key &&
               std::any_of(words.begin(), words.end(), [](auto word) { return is_among(word, "*/0 */1 */2 */3"); });
    };
    return std::any_of(setup.settings().given.begin(), setup.settings().given.end(), is_it);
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
    {"NoGreyIP *Proxy", covers_everyone, "covers much of the Internet; check the number after the /"},
});

} // namespace

void remark_on_values(const Setup& setup, Strings& remarks) {
    for (const auto& [key, value] : setup.settings().given)
        for (const auto& harm : harms)
            if (is_among(key, harm.keys) && harm.applies(setup, key))
                remarks.push_back(format("{} {}", setup.line_of(key), harm.text));
}

} // namespace wcsap::review

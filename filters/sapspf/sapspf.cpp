#include "filters/sapspf/sapspf.h"

#include "filters/common/client_address.h"
#include "filters/sapspf/waiting.h"
#include "filters/sapspf/weighing.h"
#include "wcsap/core/format.h"

namespace wcsap {

using spf::Result;

void SapSpf::ask_early(Call& call) const {
    const auto domain = spf::sender_identity(call.envelope()).domain;
    spf::ask_early(call, domain);
    if (settings_.test_helo && call.envelope().helo != domain) spf::ask_early(call, call.envelope().helo);
}

void SapSpf::run(Call& call) const {
    // The sender first: a slow HELO domain must not use up its time.
    const auto& sender = spf_->sender(call);
    auto finding = finding_for(sender, call.envelope().client);
    if (finding.uncertain && sender.result != Result::pass && (settings_.accept_pass || settings_.pass_points < 0))
        call.doubt("SPF, which might have passed, could not be evaluated");
    if (settings_.test_helo && sender.result != Result::fail && judge_helo(call, sender)) {
        wait_if_possible(call);
        finding.response.action = Action::none;
        add_header(call, sender.result == Result::pass ? sender : spf_->helo(call));
        spf::report(call, sender, std::move(finding));
        return;
    }
    const bool would_stop = finding.response.stops_mail();
    const bool acts = spf::report(call, sender, std::move(finding));
    if (acts && sender.result == Result::fail) wait_if_possible(call);
    // A result that was set aside must not count against the mail in a later filter either.
    if (acts || !sender.rests_on_address() || !(would_stop || is_client_hidden(call))) add_header(call, sender);
}

void SapSpf::wait_if_possible(Call& call) const {
    if (signatures_are_checked_ && call.envelope().message_follows) spf::wait_for_message(call);
}

bool SapSpf::judge_helo(Call& call, const spf::Outcome& sender) const {
    const auto& helo = spf_->helo(call);
    call.note(format("the HELO name gives {}", name_of(helo.result)));
    if (helo.result != Result::fail || helo.doubtful) return false;
    auto finding = finding_for(helo, call.envelope().client);
    finding.code = "spf.helo_fail";
    finding.text = "the HELO name " + finding.text;
    finding.detail = "HELO: " + finding.detail;
    spf::yield_to_pass(finding, sender);
    return report_on_address(call, std::move(finding));
}

void SapSpf::add_header(Call& call, const spf::Outcome& outcome) const {
    if (settings_.add_header) call.add_header("Received-SPF", spf::received_spf(call, outcome));
}

Finding SapSpf::finding_for(const spf::Outcome& outcome, const IpAddress& client) const {
    const auto& domain = outcome.sender.domain;
    Finding finding{
        .code = format("spf.{}", name_of(outcome.result)), .text = outcome.problem, .status = "7.24"}; // RFC 7372 3.2
    if (!outcome.term.empty())
        finding.detail = format("{} gives {} by {}; {} of {} look-ups", domain, name_of(outcome.result), outcome.term,
                                outcome.lookups, spf::most_dns_terms);
    const auto decide = [&](Response response, int points, const char* setting) {
        finding.response = response;
        finding.response.points = points;
        finding.setting = setting;
    };
    switch (outcome.result) {
    case Result::pass:
        finding.text = format("{} allows {} to send its mail", domain, client.text());
        if (outcome.vouches())
            decide(Response::accept_if(settings_.accept_pass), settings_.pass_points, "Accept-SPF-Pass");
        else
            finding.detail += "; so would much of the Internet, so this proves nothing";
        break;
    case Result::softfail:
        finding.text = format("{} doubts that {} may send its mail", domain, client.text());
        decide(Response::accept_if(settings_.accept_softfail), settings_.softfail_points, "Accept-SPF-SoftFail");
        break;
    case Result::neutral:
        finding.text = format("{} says nothing of {}", domain, client.text());
        decide(Response::accept_if(settings_.accept_neutral), 0, "Accept-SPF-Neutral");
        break;
    case Result::fail:
        finding.text = format("{} does not allow {} to send its mail", domain, client.text());
        if (!outcome.explanation.empty()) finding.text += format("; {} explains: {}", domain, outcome.explanation);
        if (outcome.doubtful)
            finding.text = format("the name of {}, which the SPF record of {} needs, could not be looked up",
                                  client.text(), domain);
        finding.status = outcome.doubtful ? "7.24" : "7.23";
        decide(settings_.on_fail, settings_.fail_points, "rescode_spf_fail");
        break;
    case Result::temperror: decide(settings_.on_temperror, 0, "rescode_spf_temperror"); break;
    case Result::permerror: decide(settings_.on_permerror, 0, "rescode_spf_permerror"); break;
    case Result::none: break;
    }
    finding.uncertain = outcome.unknown();
    return finding;
}

} // namespace wcsap

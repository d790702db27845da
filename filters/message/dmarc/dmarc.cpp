#include "filters/message/dmarc/dmarc.h"

#include "filters/common/client_address.h"
#include "filters/helo/helo.h"
#include "filters/message/dmarc/verifier.h"
#include "filters/message/dmarc/wording.h"
#include "filters/message/specimen.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

class AuthenticityFilter : public MessageFilter {
public:
    AuthenticityFilter(const Settings& settings, LoadContext& context)
        : settings_(settings.dmarc), on_spf_fail_(settings.spf.on_fail), helo_(settings.helo),
          spf_(settings.spf.local_records, context) {}

protected:
    [[nodiscard]] const Authenticity& facts_of(MessageCall& call) const {
        return Authenticity::of(call, settings_, spf_);
    }

    /// With the response that it would have had at RCPT.
    [[nodiscard]] Finding standing_fail(Finding waiting) const {
        if (HeloFilter::is_spf_fail(waiting)) return HeloFilter::with_spf_action(helo_, std::move(waiting));
        waiting.response = on_spf_fail_;
        waiting.setting = "rescode_spf_fail";
        return waiting;
    }

    DmarcSettings settings_;
    Response on_spf_fail_;
    HeloSettings helo_;
    spf::Checker spf_;
};

class DmarcFilter final : public AuthenticityFilter {
public:
    using AuthenticityFilter::AuthenticityFilter;

    [[nodiscard]] std::unique_ptr<MessageWatcher> watch() const override {
        return std::make_unique<Verifier>(settings_.authserv_id);
    }

    void run(MessageCall& call) const override {
        remove_false_claims(call);
        // A user's own mail is signed later if at all, and SPF would judge the wrong hop.
        if (call.envelope().may_relay) return;
        const auto& facts = facts_of(call);
        call.add_header(authres::field_name, results_field(authserv_id(call, settings_.authserv_id), facts).text());
        report_grounds(call, facts);
        apply_policy(call, facts);
    }

private:
    /// RFC 8601 5.
    static void remove_false_claims(MessageCall& call) {
        const auto remove = [&](const Specimen& specimen) {
            auto& verifier = specimen.watcher<Verifier>();
            verifier.finish(call);
            for (const int number : verifier.false_claims())
                call.remove_header({std::string(authres::field_name), number});
            return Strings{std::to_string(verifier.false_claims().size())};
        };
        if (const auto count = call.observe({"false-claims", remove}); count != Strings{"0"})
            call.report({.code = "dmarc.false_claim",
                         .detail = format("removed {} Authentication-Results in our name", join(count, " "))});
    }

    void apply_policy(MessageCall& call, const Authenticity& facts) const {
        auto finding = dmarc_finding(facts);
        const auto policy = facts.dmarc.policy.value_or(dmarc::Policy::none);
        if (facts.dmarc.result != dmarc::Result::fail || policy == dmarc::Policy::none)
            return call.report(std::move(finding));
        if (facts.against_dmarc.holds()) {
            call.report(std::move(finding));
            return call.report({.code = "dmarc.saved",
                                .detail = format("the trusted sealer {} saw {} pass, so its policy is not applied",
                                                 facts.against_dmarc.domain, facts.dmarc.domain),
                                .setting = "TrustedARCSealer"});
        }
        if (call.standing().trusted) {
            finding.detail += "; not applied to a trusted sender";
            return call.report(std::move(finding));
        }
        // An SPF fail that stands has the last word, as it would have had at RCPT.
        if (facts.waiting && !facts.against_spf.holds() && standing_fail(*facts.waiting).response.stops_mail())
            return call.report(std::move(finding));
        const bool is_reject = policy == dmarc::Policy::reject;
        finding.response = response_to(is_reject ? settings_.on_reject : settings_.on_quarantine);
        finding.setting = is_reject ? "DMARCRejectAction" : "DMARCQuarantineAction";
        if (another_client_might_pass(call, facts))
            report_on_address(call, std::move(finding));
        else
            call.report(std::move(finding));
    }

    /// Then the fail is only as good as the client's address, which NAT or a backup MX may have replaced.
    static bool another_client_might_pass(Call& call, const Authenticity& facts) {
        if (!facts.verification.authors.sole_domain()) return false;
        // A bounce is confirmed by the HELO name, which was replaced along with the address.
        if (call.envelope().sender.is_null() && call.envelope().sender_fault.empty()) return true;
        return facts.spf.rests_on_address() &&
               dmarc::alignment(call, facts.dmarc.domain, {dmarc::Mechanism::spf, facts.spf.sender.domain}) !=
                   dmarc::Alignment::no;
    }
};

/// A fail is settled under the name of the test that found it, so that the reply is the one of RCPT.
class WaitingSpfFilter final : public AuthenticityFilter {
public:
    WaitingSpfFilter(const Settings& settings, LoadContext& context, bool is_for_helo_test)
        : AuthenticityFilter(settings, context), is_for_helo_test_(is_for_helo_test) {}

    void run(MessageCall& call) const override {
        if (call.envelope().may_relay) return;
        const auto& facts = facts_of(call);
        if (!facts.waiting || HeloFilter::is_spf_fail(*facts.waiting) != is_for_helo_test_) return;
        const auto& voucher = facts.against_spf;
        auto finding = standing_fail(*facts.waiting);
        if (voucher.holds()) {
            const bool is_signed = voucher.kind == Voucher::Kind::signature;
            return call.report(
                {.code = "spf.saved",
                 .detail = format("{}, but {} {} shows that this is forwarded mail", finding.text,
                                  is_signed ? "the signature of" : "the trusted seal of", voucher.domain),
                 .setting = is_signed ? "" : "TrustedARCSealer"});
        }
        finding.detail = finding.text + ", and no aligned signature or trusted seal answers for the message";
        if (voucher.kind == Voucher::Kind::unknown) {
            finding.code = "spf.key_unknown";
            finding.text += format(", and DNS failed while the signature of {} was checked", voucher.domain);
            finding.detail.clear();
            finding.status = "4.3";
            finding.uncertain = true;
        }
        call.report(std::move(finding));
    }

private:
    bool is_for_helo_test_;
};

} // namespace

std::unique_ptr<MessageFilter> make_dmarc_filter(const Settings& settings, LoadContext& context) {
    return settings.dmarc.enabled ? std::make_unique<DmarcFilter>(settings, context) : nullptr;
}

std::unique_ptr<MessageFilter> make_waiting_spf_filter(const Settings& settings, LoadContext& context) {
    return settings.dmarc.enabled ? std::make_unique<WaitingSpfFilter>(settings, context, false) : nullptr;
}

std::unique_ptr<MessageFilter> make_waiting_helo_filter(const Settings& settings, LoadContext& context) {
    if (!settings.dmarc.enabled || !settings.helo.enabled) return nullptr;
    return std::make_unique<WaitingSpfFilter>(settings, context, true);
}

} // namespace wcsap

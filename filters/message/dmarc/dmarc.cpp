#include "filters/message/dmarc/dmarc.h"

#include "filters/common/client_address.h"
#include "filters/message/dmarc/verifier.h"
#include "filters/message/dmarc/wording.h"
#include "filters/message/specimen.h"
#include "wcsap/core/format.h"

namespace wcsap {
namespace {

class AuthenticityFilter : public MessageFilter {
public:
    AuthenticityFilter(const Settings& settings, LoadContext& context)
        : settings_(settings.dmarc), on_spf_fail_(settings.spf.on_fail), spf_(settings.spf.local_records, context) {}

protected:
    [[nodiscard]] const Authenticity& facts_of(MessageCall& call) const {
        return Authenticity::of(call, settings_, spf_);
    }

    DmarcSettings settings_;
    Response on_spf_fail_;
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
        auto finding = dmarc_finding(facts.dmarc);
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
        if (facts.waiting && !facts.against_spf.holds() && on_spf_fail_.stops_mail())
            return call.report(std::move(finding));
        const bool is_reject = policy == dmarc::Policy::reject;
        finding.response = response_to(is_reject ? settings_.on_reject : settings_.on_quarantine);
        finding.setting = is_reject ? "DMARCRejectAction" : "DMARCQuarantineAction";
        if (facts.against_dmarc.kind == Voucher::Kind::unknown) {
            finding.detail += format("; the seal of {} could not be checked", facts.against_dmarc.domain);
            finding.uncertain = true;
        }
        if (another_client_might_pass(call, facts))
            report_on_address(call, std::move(finding));
        else
            call.report(std::move(finding));
    }

    /// Then the fail is only as good as the client's address, which NAT or a backup MX may have replaced.
    static bool another_client_might_pass(Call& call, const Authenticity& facts) {
        const auto author = facts.verification.authors.sole_domain();
        return author && facts.spf.rests_on_address() &&
               dmarc::alignment(call, *author, {dmarc::Mechanism::spf, facts.spf.sender.domain}) !=
                   dmarc::Alignment::no;
    }
};

class WaitingSpfFilter final : public AuthenticityFilter {
public:
    using AuthenticityFilter::AuthenticityFilter;

    void run(MessageCall& call) const override {
        if (call.envelope().may_relay) return;
        const auto& facts = facts_of(call);
        if (!facts.waiting) return;
        const auto& voucher = facts.against_spf;
        auto finding = *facts.waiting;
        if (voucher.holds()) {
            const bool is_signed = voucher.kind == Voucher::Kind::signature;
            return call.report(
                {.code = "spf.saved",
                 .detail = format("{}, but {} {} shows that this is forwarded mail", finding.text,
                                  is_signed ? "the signature of" : "the trusted seal of", voucher.domain),
                 .setting = is_signed ? "" : "TrustedARCSealer"});
        }
        finding.response = on_spf_fail_;
        finding.setting = "rescode_spf_fail";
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
};

} // namespace

std::unique_ptr<MessageFilter> make_dmarc_filter(const Settings& settings, LoadContext& context) {
    return settings.dmarc.enabled ? std::make_unique<DmarcFilter>(settings, context) : nullptr;
}

std::unique_ptr<MessageFilter> make_waiting_spf_filter(const Settings& settings, LoadContext& context) {
    return settings.dmarc.enabled ? std::make_unique<WaitingSpfFilter>(settings, context) : nullptr;
}

} // namespace wcsap

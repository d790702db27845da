#include "filters/message/dmarc/verifier.h"

#include "filters/sapspf/check_host.h"
#include "wcsap/arc/chain.h"
#include "wcsap/authres/field.h"
#include "wcsap/core/domain.h"
#include "wcsap/dkim/verify.h"
#include "wcsap/dmarc/evaluate.h"

#include <algorithm>
#include <map>
#include <utility>

namespace wcsap {
namespace {

/// The higher, the likelier that the signature counts for the author or the sender.
int promise_of(const dkim::Signature& signature, const std::string& author, const std::string& sender) {
    if (signature.fault) return 0;
    if (signature.domain == author) return 6;
    if (signature.domain == sender) return 5;
    const auto registered = registered_domain(signature.domain);
    if (is_within(author, registered)) return 4;
    if (is_within(sender, registered)) return 3;
    return dmarc::may_align(signature.domain, author) ? 2 : 1;
}

} // namespace

std::string authserv_id(Call& call, const std::optional<std::string>& setting) {
    return setting ? *setting : canonical_name(call.own_name());
}

Verifier::Verifier(std::optional<std::string> authserv_id_setting)
    : own_id_(std::move(authserv_id_setting)),
      reader_(dkim::SignedMessage::most_header_bytes,
              [this](RawField field, const HeaderReader::Place& place) { take_field(field, place.is_cut); }) {}

void Verifier::take(std::string_view piece, Call& call) {
    if (!reader_.has_ended()) {
        if (!own_id_) own_id_ = authserv_id(call, {});
        piece = reader_.read(piece);
        if (!reader_.has_ended()) return;
        end_header(call);
    }
    call.send_early();
    message_.add_body(piece);
}

void Verifier::finish(Call& call) {
    if (std::exchange(is_finished_, true)) return;
    if (!reader_.has_ended()) {
        reader_.finish();
        end_header(call);
    }
    message_.end_body();
}

void Verifier::take_field(RawField field, bool is_cut) {
    message_.keep(field, is_cut);
    const auto name = field.name();
    if (dmarc::Authors::is_from(name)) authors_.add_field(field.value(), is_cut);
    if (!iequals(name, authres::field_name)) return;
    ++results_fields_;
    // A comment could have pushed the name past the cut.
    if (is_cut || authres::authserv_id_of(field.value()) == own_id_) false_claims_.push_back(results_fields_);
}

void Verifier::end_header(Call& call) {
    if (call.envelope().may_relay) return;
    message_.end_header();
    const auto sender = spf::sender_identity(call.envelope()).domain;
    choose_signatures(sender);
    Strings confirmable{sender};
    for (const auto& [signature, position] : chosen_)
        if (!signature.fault) confirmable.push_back(signature.domain);
    for (const auto& [signature, position] : chosen_) dkim::prepare(call, message_, signature);
    for (const auto& domain : authors_.domains) dmarc::ask_early(call, domain, confirmable);
    arc_sets_ = arc::Sets::of(message_);
    arc::prepare(call, arc_sets_, message_);
}

void Verifier::choose_signatures(const std::string& sender_domain) {
    const auto author = authors_.sole_domain().value_or("");
    std::multimap<int, Chosen, std::greater<>> best;
    const auto fields = message_.fields_named("DKIM-Signature");
    for (std::size_t i = 0; i < fields.size(); ++i) {
        auto signature = dkim::Signature::parse(fields[i], dkim::Signature::Kind::dkim);
        const int promise = promise_of(signature, author, sender_domain);
        best.emplace(promise, Chosen{std::move(signature), i});
        if (best.size() > most_signatures) best.erase(std::prev(best.end()));
    }
    for (auto& [promise, chosen] : best) chosen_.push_back(std::move(chosen));
    untried_ = fields.size() - chosen_.size();
}

Verification Verifier::verify(Call& call) const {
    // The policy's look-ups go first, or a forger's slow keys could use up their time.
    dmarc::evaluate(call, authors_, {});
    std::map<std::size_t, Verification::Signature> by_position;
    for (const auto& [signature, position] : chosen_)
        by_position[position] = {dkim::verify(call, message_, signature), signature.domain, signature.selector};
    const arc::Claim claim{authors_.sole_domain().value_or(""), spf::sender_identity(call.envelope()).domain};
    Verification verification{authors_, {}, untried_, arc::validate(call, arc_sets_, message_, claim)};
    for (auto& [position, signature] : by_position) verification.signatures.push_back(std::move(signature));
    return verification;
}

} // namespace wcsap

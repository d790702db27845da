#include "filters/message/backscatter/backscatter.h"

#include "filters/message/specimen.h"
#include "wcsap/core/domain.h"

#include <algorithm>
#include <utility>

namespace wcsap {
namespace {

constexpr std::size_t max_kept_line = 1000;

bool is_daemon(const Mailbox& sender) {
    return sender.is_null() || iequals(sender.local, "mailer-daemon") || iequals(sender.local, "postmaster");
}

/// Looks through the headers that a bounce quotes for one of our own servers.
class QuotedTrace {
public:
    explicit QuotedTrace(const Strings& own_hosts) : own_hosts_(own_hosts) {}

    /// False once there is no need for more.
    bool take(std::string_view piece) {
        for (const char c : piece) {
            if (c == '\n')
                end_line();
            else if (c != '\r' && line_.size() < max_kept_line)
                line_ += to_lower(c);
        }
        return !is_ours_;
    }

    [[nodiscard]] bool has_received() const { return has_received_; }
    [[nodiscard]] bool is_ours() const { return is_ours_; }

private:
    void end_line() {
        const auto line = std::exchange(line_, {});
        // The bounce's own header tells nothing: it always ends at our servers.
        in_body_ = in_body_ || line.empty();
        if (!in_body_) return;
        const auto text = std::string_view(line).substr(std::min(line.find_first_not_of("> \t"), line.size()));
        const bool received = text.starts_with("received:");
        has_received_ = has_received_ || received;
        in_trace_ = received || text.starts_with("message-id:") ||
                    (in_trace_ && !text.empty() && text.size() < line.size() && !tokens(text).front().ends_with(':'));
        if (in_trace_) is_ours_ = is_ours_ || names_own_host(text);
    }

    [[nodiscard]] bool names_own_host(std::string_view text) const {
        const auto words = tokens(text, " \t()[]<>@;=,");
        return std::any_of(words.begin(), words.end(), [&](std::string_view word) {
            const auto address = IpAddress::parse(word.starts_with("ipv6:") ? word.substr(5) : word);
            const auto host = address ? address->text() : canonical_name(word.substr(0, word.find(':')));
            return std::find(own_hosts_.begin(), own_hosts_.end(), host) != own_hosts_.end();
        });
    }

    const Strings& own_hosts_;
    std::string line_;
    bool in_body_ = false;
    bool in_trace_ = false;
    bool has_received_ = false;
    bool is_ours_ = false;
};

std::string origin_of(const Specimen& message, const Strings& own_hosts) {
    QuotedTrace trace(own_hosts);
    const auto take = [&](std::string_view piece) { return trace.take(piece); };
    message.bytes.for_each_piece(take);
    // Again without transfer encodings.
    for (const auto& leaf : message.mime.leaves()) {
        if (!leaf.type().starts_with("text/") && !leaf.type().starts_with("message/")) continue;
        leaf.read_text(take);
        take("\n\n");
    }
    return trace.is_ours() ? "ours" : trace.has_received() ? "foreign" : "unknown";
}

class BackscatterFilter final : public MessageFilter {
public:
    explicit BackscatterFilter(const GatewaySettings& settings)
        : own_hosts_(settings.outbound_hosts), of_hosts_(fingerprint("hosts", join(own_hosts_, " "))),
          treatment_(settings.backscatter) {}

    void run(MessageCall& call) const override {
        if (!is_daemon(call.envelope().sender)) return;
        const auto origin = call.observe({"bounce",
                                          [&](const Specimen& message) {
                                              return Strings{origin_of(message, own_hosts_), of_hosts_};
                                          },
                                          [&](const Strings& words) { return words.back() == of_hosts_; }})[0];
        if (origin == "ours")
            call.report({.code = "backscatter.ours", .detail = "it returns mail that an OutboundHost sent"});
        else if (origin == "unknown")
            call.report({.code = "backscatter.unknown", .detail = "it quotes no Received header", .uncertain = true});
        else
            call.report({.code = "backscatter.foreign",
                         .text = "this returns a message that was not sent from here",
                         .response = response_to(treatment_),
                         .setting = "BackscatterAction"});
    }

private:
    Strings own_hosts_;
    std::string of_hosts_;
    Treatment treatment_;
};

} // namespace

std::unique_ptr<MessageFilter> make_backscatter_filter(const Settings& settings, LoadContext& /*context*/) {
    if (settings.gateway.outbound_hosts.empty() || settings.gateway.backscatter == Treatment::off) return nullptr;
    return std::make_unique<BackscatterFilter>(settings.gateway);
}

} // namespace wcsap

#pragma once

#include "wcsap/core/message_chain.h"
#include "wcsap/engine/service.h"

namespace wcsap {

/// The settings and tests at one moment. A message is handled under one, whatever is reloaded meanwhile.
struct MailSetup {
    std::shared_ptr<const Service> service;
    std::shared_ptr<const MessageChain> message_chain;
    std::string own_name;

    static MailSetup of(std::shared_ptr<const Service> service, std::shared_ptr<const MessageChain> message_chain);

    [[nodiscard]] const Settings& settings() const { return service->settings(); }
    [[nodiscard]] const GatewaySettings& gateway() const { return settings().gateway; }
};

/// Where one front end's transactions report: to the log and the metrics, or to whoever ran the command.
class Desk {
public:
    /// `front_end` is one of those in wcsap/engine/front_ends.h.
    explicit Desk(std::string_view front_end) : front_end_(front_end) {}
    virtual ~Desk() = default;

    [[nodiscard]] const std::string& front_end() const { return front_end_; }

    /// A call of the envelope's chain.
    void log_call(const MailSetup& setup, CallRecord record);
    /// Any other decision.
    void log_own(const MailSetup& setup, CallRecord record);
    /// The same for a refusal that comes from no test.
    void log_refusal(const MailSetup& setup, Request request, const Verdict& verdict, const std::string& detail = "");
    /// The same for one that Monitor withholds.
    void log_withheld(const MailSetup& setup, Request request, const Verdict& verdict, const std::string& detail = "");

    virtual void warn(const std::string& text) = 0;
    /// One recipient's message was "delivered", "tagged", "held", "junked", "rejected" or "deferred".
    virtual void count_fate(std::string_view /*fate*/) {}

private:
    virtual void keep(const MailSetup& setup, CallRecord record) = 0;

    std::string front_end_;
};

/// For a refusal that comes from no test.
CallRecord call_of_refusal(Request request, const Verdict& verdict, const std::string& detail);

} // namespace wcsap

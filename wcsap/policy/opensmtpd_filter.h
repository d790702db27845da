#pragma once

#include "wcsap/core/tag.h"
#include "wcsap/engine/runtime.h"

#include <future>
#include <list>

namespace wcsap {

/// smtpd-filters(7), protocol 0.5 and later. One process serves every session, so each RCPT is judged on a
/// thread of its own.
class OpenSmtpdFilter {
public:
    OpenSmtpdFilter(Runtime& runtime, int output) : runtime_(runtime), output_(output) {}

    /// Until the input ends.
    void serve(int input);

private:
    struct Session {
        /// Without IP for mail that was submitted on this machine.
        Request request;
        std::int64_t recipients = 0;
        std::int64_t refused = 0;
        /// To go before the message's first line.
        Strings headers;
        SharedTag tag{};
    };
    /// `kind|version|time|subsystem|event|session|rest`.
    struct Event {
        std::string_view name;
        std::string session;
        std::string_view rest;
        std::int64_t minor_version;
    };

    void take_line(std::string_view line);
    void take_config(std::string_view line);
    void take_report(const Event& event);
    void take_request(const Event& event);
    void judge(const std::string& session, const std::string& token, Request request);
    void flush();

    Runtime& runtime_;
    int output_;
    std::mutex mutex_;
    /// Only once smtpd has named a version with which that is safe.
    bool adds_headers_ = false;
    std::map<std::string, Session> sessions_;
    std::string unsent_;
    /// Last, so that the threads end before what they use.
    std::list<std::future<void>> judging_;
};

} // namespace wcsap

#pragma once

#include "wcsap/engine/mail/desk.h"
#include "wcsap/engine/mail/message_tests.h"
#include "wcsap/engine/runtime.h"

namespace wcsap {

/// The desk of the gateway or the milter. Their connections share it.
class DaemonDesk : public Desk {
public:
    DaemonDesk(std::string_view front_end, Runtime& runtime, MessageTests tests)
        : Desk(front_end), runtime_(runtime), tests_(std::move(tests)) {}

    /// Reloads whatever has changed. Take one for each message.
    MailSetup current_mail_setup();
    Runtime& runtime() { return runtime_; }

    void warn(const std::string& text) override { runtime_.warn(text); }
    void count_fate(std::string_view fate) override;

private:
    void keep(const MailSetup& setup, CallRecord record) override;

    Runtime& runtime_;
    std::mutex tests_mutex_;
    MessageTests tests_;
};

} // namespace wcsap

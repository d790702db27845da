#include "wcsap/cli/mail/saved_mail.h"

#include "wcsap/core/errors.h"
#include "wcsap/core/format.h"
#include "wcsap/core/soft_reject.h"
#include "wcsap/engine/front_ends.h"
#include "wcsap/engine/mail/transaction.h"
#include "wcsap/message/saved_message.h"
#include "wcsap/tools/logs/passage.h"

#include <cerrno>
#include <cstdlib>
#include <fcntl.h>
#include <sys/stat.h>
#include <unistd.h>

namespace wcsap::cli {
namespace {

class CommandDesk final : public Desk {
public:
    CommandDesk(const Envelope& envelope, const Settings& settings, Logging logging)
        : Desk(front_ends::message), debug_level_(envelope.debug_level),
          logs_(logging == Logging::on && (!envelope.listed_by_caller || settings.general.log_listed_by_caller)) {}

    void warn(const std::string& text) override { warnings_.push_back(text); }

    CallRecord whole_call() {
        // A hold, a tag, or what Monitor lets pass, is told as the plain command tells it, and not as "Accepted as ID".
        auto& last = passage_.blocks.back();
        if (Standing::of(last) && (last.verdict.action == Action::quarantine || last.verdict.action == Action::tag))
            last.verdict = Ruling::of(last).verdict();
        if (Standing::of(last) && last.withheld && !last.verdict.refuses()) last.verdict = {};
        const auto ended = last.started + last.took;
        auto call = std::move(passage_).merged();
        call.took = std::max(call.took, ended - call.started);
        std::erase_if(call.tests, [](const auto& test) { return test.name == "SERVER" || test.name == "QUARANTINE"; });
        call.warnings.insert(call.warnings.end(), warnings_.begin(), warnings_.end());
        return call;
    }

private:
    void keep(const MailSetup& setup, CallRecord record) override {
        if (logs_) setup.service->log(record, debug_level_);
        apply_soft_reject(record, setup.settings().chain);
        passage_.blocks.push_back(std::move(record));
    }

    int debug_level_;
    bool logs_;
    tools::Passage passage_;
    Strings warnings_;
};

class MessageFile {
public:
    explicit MessageFile(const std::string& path)
        : name_(path == "-" ? "the standard input" : path),
          file_(path == "-" ? dup(STDIN_FILENO) : open(path.c_str(), O_RDONLY | O_CLOEXEC)) {
        struct stat status {};
        if (!file_ || fstat(file_.get(), &status) != 0) throw UsageError(fault(errno));
        if (S_ISDIR(status.st_mode)) throw UsageError(fault(EISDIR));
    }

    void read(const std::function<void(std::string_view)>& take) const {
        SavedMessageDecoder decoder;
        std::string piece(65536, '\0');
        while (const auto count = ::read(file_.get(), piece.data(), piece.size())) {
            if (count < 0 && errno != EINTR) throw std::runtime_error(fault(errno));
            if (count > 0) take(decoder.take({piece.data(), static_cast<std::size_t>(count)}));
        }
        take(decoder.finish());
    }

private:
    [[nodiscard]] std::string fault(int error) const { return format("cannot read {}: {}", name_, error_text(error)); }

    std::string name_;
    FileDescriptor file_;
};

/// Not the quarantine's folder, which the caller may have no right to.
std::string temporary_folder() {
    const char* folder = getenv("TMPDIR");
    return folder != nullptr && *folder != '\0' ? folder : "/tmp";
}

} // namespace

CallRecord judge_saved_mail(const MailSetup& setup, const Request& request, const std::string& path, Logging logging) {
    const MessageFile file(path);
    CommandDesk desk(Envelope::parse(request), setup.settings(), logging);
    Transaction transaction(desk, setup, request, temporary_folder());
    const bool is_taken = !transaction.add_recipient({request.get(Parameter::rcpt).value_or("")}).refuses();
    // To its end in any case, or the writer of a pipe would get an error in place of the reply.
    file.read([&](std::string_view piece) {
        if (is_taken) transaction.append(piece);
    });
    Strings headers;
    if (is_taken) {
        const auto& decision = transaction.decide();
        headers = decision.headers;
        for (auto& header : transaction.headers_of_tag()) headers.push_back(std::move(header));
        transaction.conclude(decision.refusal ? "" : "left to the caller of wcsap message");
    }
    auto call = desk.whole_call();
    call.request = Envelope::parse(request).request;
    if (is_taken) call.headers = std::move(headers);
    if (call.verdict.action == Action::quarantine) call.headers.push_back(quarantine_header(call.verdict));
    return call;
}

} // namespace wcsap::cli

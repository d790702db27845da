#pragma once

#include "wcsap/core/tag.h"
#include "wcsap/engine/mail/desk.h"
#include "wcsap/engine/mail/intake.h"
#include "wcsap/quarantine/held_message.h"

namespace wcsap {

/// One message, from MAIL to each recipient's fate. It knows no protocol. A front end calls, in this order:
///
///     add_recipient()   for each RCPT
///     append()          for each piece of the message
///     decide()          at its end; unless that refuses, hold() and whatever passes the message on
///     conclude()        which logs the fates and gives the reply
///
/// It may be dropped at any step. Monitor is seen to here: what it withholds never reaches the front end.
class Transaction {
public:
    struct Recipient {
        /// As it is held and passed on.
        SmtpPath path;
        /// What the envelope's tests were asked. RCPT is the address as the client gave it.
        Request request;
        Standing standing{};
        /// After decide(), unless that refuses: deliver, tag, hold or junk.
        Fate fate = Fate::deliver;
    };

    /// Why a step outside the tests does not take the recipient or the message.
    struct Objection {
        Verdict verdict;
        /// For the log.
        std::string detail{};
    };
    /// The last word on a recipient that has passed every test. `mailbox` is its address as it was judged.
    /// `is_needless`: the directory knows it and its mail will be held.
    using Offer =
        std::function<std::optional<Objection>(SmtpPath&, const std::optional<Mailbox>& mailbox, bool is_needless)>;

    struct Decision {
        /// Set if nobody gets the message. Otherwise each recipient has its fate.
        std::optional<Verdict> refusal{};
        /// To go on top, in this order. Whole lines without line ends. The tag's are not among them.
        Strings headers{};
        /// The message's own that must go.
        std::vector<HeaderPlace> removed_headers{};
    };

    /// `sender` has IP, CDN and FROM, and any of LIP, LDN, HDN and RELAY. `earlier` goes in front of each recipient's
    /// tests in the log. A large message waits in `scratch_folder`. `desk` must outlive it.
    Transaction(Desk& desk, MailSetup setup, Request sender, std::string scratch_folder,
                std::vector<TestReport> earlier = {});
    ~Transaction();

    [[nodiscard]] const std::string& id() const { return id_; }
    [[nodiscard]] const MailSetup& setup() const { return setup_; }
    /// Those that were accepted.
    [[nodiscard]] const std::vector<Recipient>& recipients() const { return recipients_; }
    [[nodiscard]] int refused_recipients() const { return refused_ + sent_apart_; }
    /// The parameters that the next recipient's tests would get.
    [[nodiscard]] Request request_for(const std::string& address) const;

    /// Runs the envelope's tests, and logs. `had_route`: the client put a source route before the address.
    Verdict add_recipient(SmtpPath path, bool had_route = false, const Offer& offer = {});

    /// CRLF line ends, no dot-stuffing, cut anywhere. A full disk or GatewayMaxMessageSize shows in decide().
    void append(std::string_view piece);
    /// Runs the message's tests. There must be a recipient.
    const Decision& decide();
    /// After decide().
    [[nodiscard]] const Decision& decision() const { return decision_; }
    /// After decide(): why the recipient at that position has its fate.
    [[nodiscard]] Verdict ruling_on(std::size_t recipient) const { return progress_.at(recipient).ruling.verdict(); }
    /// After decide(): the headers of the copy for those whose fate is the tag. None if there is nobody.
    [[nodiscard]] Strings headers_of_tag() const;
    /// For a front end with one copy for all: unless all who get the message are to get it tagged, nobody does.
    void share_tag();
    /// The message as it goes on: the decision's headers, `trace` (with its line ends), then the client's bytes
    /// without the removed headers. Throws DiskError.
    [[nodiscard]] MessageBytes outgoing(const std::string& trace) const;
    /// Puts `message` into the quarantine for those whose fate that is, if any, and returns once it is synced.
    /// Throws DiskError.
    void hold(const SmtpClientInfo& client, const SmtpPath& sender, const MessageBytes& message);
    /// After the others have got the message, and the tagged copy could not follow: it is held instead, because a
    /// refusal would give them a second one. Throws DiskError.
    void hold_tagged(const SmtpClientInfo& client, const SmtpPath& sender, const MessageBytes& message);
    /// Logs each recipient's fate, and gives the reply. `detail` says where the message went. After a `failure` to pass
    /// it on, the held copy is taken back, because the client will send it again.
    Verdict conclude(const std::string& detail = "", const std::optional<Verdict>& failure = std::nullopt);
    /// The same after a DiskError.
    Verdict conclude(const DiskError& fault);

    /// In place of decide() and conclude(), for a message that the front end itself refuses.
    void log_refusal(const Verdict& verdict, const std::string& detail = "");
    /// For one that it would have refused without Monitor.
    void log_withheld(const Verdict& verdict);

private:
    /// The work on one recipient that the front end has no business with.
    struct Progress {
        bool awaits_block_lists = false;
        /// Of the message's tests, until it is logged.
        CallRecord call{};
        Ruling ruling{};
        /// Its copy's id in the quarantine, if it has one.
        std::string held_as{};
    };

    // In transaction.cpp.
    Verdict admit(SmtpPath path, bool had_route, const Offer& offer);
    CallRecord judge_envelope(const Request& request);
    void keep_headers(const Strings& headers);
    /// Whether LDAP vouches for the address, or why it is refused.
    std::variant<bool, Objection> ask_directory(const Request& request, const Mailbox& mailbox);
    [[nodiscard]] bool is_gateway() const;

    // In transaction_message.cpp.
    Intake& intake();
    void run_message_tests();
    void refuse_unread(const Objection& objection);
    std::vector<CallRecord> run_block_lists();
    [[nodiscard]] std::optional<Verdict> common_refusal() const;
    void hold_as(const std::string& id, const SmtpClientInfo& client, const SmtpPath& sender,
                 const MessageBytes& message);
    void log_fate(std::size_t recipient, const std::optional<Verdict>& refusal, const std::string& detail);
    [[nodiscard]] Verdict acknowledgement(const std::string& cause) const;

    Desk& desk_;
    MailSetup setup_;
    Request sender_;
    std::string scratch_folder_;
    std::vector<TestReport> earlier_;
    std::string id_;
    std::vector<Recipient> recipients_;
    std::vector<Progress> progress_;
    int refused_ = 0;
    /// Those that are to come in a separate message. They are not the client's fault, so BRCPT leaves them out.
    int sent_apart_ = 0;
    SharedTag shared_tag_;

    std::unique_ptr<Intake> intake_;
    /// From the message's end.
    SystemClock clock_;
    Decision decision_;
    /// What Monitor kept from the decision.
    std::optional<Verdict> withheld_;
    std::string subject_;
    bool is_dangerous_ = false;
    bool is_held_ = false;
};

} // namespace wcsap

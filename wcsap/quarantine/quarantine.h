#pragma once

#include "wcsap/config/settings.h"
#include "wcsap/message/message_bytes.h"
#include "wcsap/quarantine/held_message.h"

#include <memory>
#include <set>

namespace wcsap {

/// Whose mail a call may see and change. A message that is not theirs does not exist for the call.
struct Whose {
    /// Empty: every recipient's.
    std::string recipient;
    bool is_postmaster = false;
    /// A release for several recipients goes only to those in this state, if there are any.
    HoldState released_first = HoldState::held;
    /// The recipient's too, each with its +extension addresses, but for those that are given away. As recipient_key().
    std::set<std::string> mailboxes{};
    std::set<std::string> given_away{};

    [[nodiscard]] bool includes(std::string_view address) const;

    static Whose everyone() { return {"", true}; }
    /// That recipient, acting for themselves. An empty address matches nothing.
    static Whose only(std::string address) { return {std::move(address), false}; }
};

struct HeldQuery {
    enum class Order { date, subject, sender, recipient };

    Whose whose;
    /// held or junked.
    HoldState state = HoldState::held;
    /// Text that must occur in the id, subject, sender, a recipient, the client or the reason, in any case.
    std::string search{};
    Order order = Order::date;
    bool descending = true;
    std::size_t offset = 0;
    std::size_t limit = 50;
};

/// One message. For one recipient's query it names no other recipient.
struct HeldRow {
    std::string id;
    WallTime received{};
    std::string sender{};
    /// Those for whom it is in the state asked for.
    Strings recipients{};
    std::string subject{};
    std::string client{};
    std::string test{};
    std::string reason{};
    std::uint64_t size = 0;
    bool dangerous = false;
};

struct HeldPage {
    std::vector<HeldRow> rows;
    /// Of all pages. Without a search it costs nothing.
    std::size_t total = 0;
};

struct OpenedMessage {
    /// Its recipients are only those asked for, and only while it is held or junked for them.
    HeldMessage held;
    /// Stays readable even if the message is released meanwhile.
    MessageBytes bytes;
};

struct ActionResult {
    enum class Status {
        done,
        not_found, ///< No such message for them, or not in a state that the action applies to.
        forbidden, ///< Dangerous mail, and not the postmaster.
        deferred,  ///< The server is down, or said 4xx. The mail stays where it was.
        refused    ///< The server said 5xx. The mail stays where it was.
    };

    Status status = Status::done;
    /// Why not, for people. It may quote the server.
    std::string text{};
    /// For whom the action was carried out: after a failed release there may still be some.
    Strings recipients{};
    /// For the operator, such as a failure to train Bogofilter.
    Strings warnings{};

    [[nodiscard]] bool done() const { return status == Status::done; }
};

class HeldIndex;

/// Held and junked mail, under DataDir/quarantine. The spool files are the truth, and the index is rebuilt from
/// them when it is missing or damaged. Safe between threads and processes. Every call may throw QuarantineError.
///
/// Making one costs almost nothing and creates no file, so make one for each request, from the current settings.
/// They must outlive it.
class Quarantine {
public:
    explicit Quarantine(const Settings& settings);

    [[nodiscard]] HeldPage list(const HeldQuery& query) const;
    /// Any text is safe as an id.
    [[nodiscard]] std::optional<OpenedMessage> open(std::string_view id, const Whose& whose) const;
    /// Whether the message is on the disk at all, even if it cannot be read.
    [[nodiscard]] bool has_file(std::string_view id) const;

    /// Sends held or junked mail by each recipient's route, unfiltered, and trains Bogofilter that it is ham.
    [[nodiscard]] ActionResult release(std::string_view id, const Whose& whose) const;
    /// Held mail becomes junk, and trains Bogofilter that it is spam.
    [[nodiscard]] ActionResult junk(std::string_view id, const Whose& whose) const;
    /// Junk becomes held mail again.
    [[nodiscard]] ActionResult recover(std::string_view id, const Whose& whose) const;

    /// Returns the id once the file and its folder are synced. The message has CRLF line ends.
    std::string hold(HeldMessage held, const MessageBytes& bytes) const; // NOLINT(modernize-use-nodiscard)
    /// For imports, tests and benchmarks: `make(0)` to `make(count - 1)`, with one sync for all.
    void hold_many(std::size_t count,
                   const std::function<std::pair<HeldMessage, std::string>(std::size_t)>& make) const;
    /// Takes back a message that was never acknowledged.
    void withdraw(std::string_view id) const;

    /// Applies QuarantineKeepTime and JunkKeepTime. Gives the number of messages changed.
    std::size_t expire(WallTime now) const; // NOLINT(modernize-use-nodiscard)
    /// Brings the index into line with the files. Gives a warning for each that cannot be read.
    [[nodiscard]] Strings reindex() const;

    [[nodiscard]] const std::string& folder() const { return folder_; }

private:
    const Settings& settings_;
    std::string folder_;
    std::shared_ptr<HeldIndex> index_;
};

} // namespace wcsap

#pragma once

#include "wcsap/core/text.h"
#include "wcsap/message/message_bytes.h"

struct _GMimeObject; // NOLINT(bugprone-reserved-identifier, readability-identifier-naming): GMime's name

namespace wcsap {

struct MimeSource;

using PieceTaker = std::function<bool(std::string_view)>;

/// A part that holds no other parts. It lasts as long as its message.
class MimeLeaf {
public:
    explicit MimeLeaf(_GMimeObject* part) : part_(part) {}

    /// Such as "text/plain", in lower case.
    [[nodiscard]] std::string type() const;
    /// Every name that a mail program might save it under, decoded. The usual one comes first.
    [[nodiscard]] Strings names() const;
    [[nodiscard]] bool is_attachment() const;
    [[nodiscard]] std::uint64_t encoded_size() const;
    /// Without its transfer encoding, until `take` says false.
    void read(const PieceTaker& take) const;
    /// The same in UTF-8, and for HTML without its markup. Pieces may end inside a character.
    void read_text(const PieceTaker& take, bool keep_markup = false) const;

private:
    _GMimeObject* part_;
};

/// A message as GMime parses it. The parts' contents stay in the file. Any bytes are a message.
class MimeMessage {
public:
    enum class Excess { none, depth, parts, headers };
    struct Limits {
        int depth = 200;
        int parts = 10'000;
    };

    /// Throws DiskError.
    MimeMessage(const MessageBytes& bytes, Limits limits);
    MimeMessage(const MimeMessage&) = delete;
    MimeMessage& operator=(const MimeMessage&) = delete;
    ~MimeMessage();

    /// The limit that it is over. If there is one, leaves() may lack some.
    [[nodiscard]] Excess excess() const { return excess_; }
    /// In their order, unfolded and decoded.
    [[nodiscard]] const std::vector<std::pair<std::string, std::string>>& headers() const { return headers_; }
    /// The first of that name.
    [[nodiscard]] std::optional<std::string> header(std::string_view name) const;
    /// The addresses in From and Sender.
    [[nodiscard]] Strings authors() const;
    /// Also those of attached messages.
    [[nodiscard]] const std::vector<MimeLeaf>& leaves() const { return leaves_; }
    /// The file names of the parts that hold other parts, such as attached messages.
    [[nodiscard]] const Strings& container_names() const { return container_names_; }
    /// Throws DiskError if the file could not be read at some time, so that something may have been missed.
    void check_reads() const;

private:
    struct Release {
        void operator()(_GMimeObject* message) const;
    };

    void collect(_GMimeObject* part, int depth, Limits limits);

    std::unique_ptr<MimeSource> source_;
    std::unique_ptr<_GMimeObject, Release> message_;
    Excess excess_ = Excess::none;
    std::vector<std::pair<std::string, std::string>> headers_;
    std::vector<MimeLeaf> leaves_;
    Strings container_names_;
};

} // namespace wcsap

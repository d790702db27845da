#pragma once

#include "wcsap/config/file.h"
#include "wcsap/config/settings.h"

#include <string>

namespace wcsap {

/// Tells the milter that a connection to the mail server is our own, or it would hold released mail again. The mark
/// is a locked file in DataDir that is named after the connection's address and port. No client can forge that, and a
/// killed process leaves no lock behind.
class OwnMailMark {
public:
    /// If the file cannot be made, the mail is judged like any other.
    OwnMailMark(const Settings& settings, const Endpoint& local_end);
    OwnMailMark(const OwnMailMark&) = delete;
    OwnMailMark& operator=(const OwnMailMark&) = delete;
    ~OwnMailMark();

    static bool is_on(const Settings& settings, const Endpoint& client);

private:
    std::string path_;
    FileDescriptor file_;
};

} // namespace wcsap

// A stock QuickFIX initiator that a test drives line by line.
//
//     initiator SETTINGS SENDER PORT
//
// SETTINGS is an ordinary QuickFIX file, and SENDER the SenderCompID of one of its sessions. Whatever host and port the
// file names, that session connects to 127.0.0.1:PORT. Three further settings go into the Logon: Username, Password
// and LogonFields (TAG=VALUE|TAG=VALUE).
//
// Commands, on standard input      Events, on standard output
//     send 35=D<SOH>11=...<SOH>        logon, logout
//     logon                            received MESSAGE   it passed QuickFIX's validation
//     logout                           rejected MESSAGE   a Reject or Business Message Reject that QuickFIX sent
//     expect NUMBER                    error TEXT         a command failed
//
// In both directions a backslash is written \\ and a line feed \n. The program ends with its standard input.

#include <quickfix/Application.h>
#include <quickfix/FileLog.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketInitiator.h>

#include <cstdlib>
#include <iostream>
#include <mutex>
#include <sstream>
#include <stdexcept>
#include <string>

namespace {

std::string escaped(const std::string& text) {
  std::string line;
  for (char byte : text) {
    if (byte == '\\' || byte == '\n') line += '\\';
    line += byte == '\n' ? 'n' : byte;
  }
  return line;
}

std::string unescaped(const std::string& line) {
  std::string text;
  for (size_t at = 0; at < line.size(); ++at) {
    if (line[at] == '\\') text += line.at(++at) == 'n' ? '\n' : '\\';
    else text += line[at];
  }
  return text;
}

void report(const std::string& event, const std::string& detail = "") {
  static std::mutex output;
  std::lock_guard<std::mutex> lock(output);
  std::cout << event << ' ' << escaped(detail) << std::endl;
}

const std::string& type_of(const FIX::Message& message) {
  return message.getHeader().getField(FIX::FIELD::MsgType);
}

class Reporter : public FIX::Application {
 public:
  explicit Reporter(const FIX::Dictionary& settings) : settings_(settings) {}

  void onCreate(const FIX::SessionID&) override {}
  void onLogon(const FIX::SessionID&) override { report("logon"); }
  void onLogout(const FIX::SessionID&) override { report("logout"); }

  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    if (type_of(message) == FIX::MsgType_Logon) complete_logon(message);
    if (type_of(message) == FIX::MsgType_Reject) report("rejected", message.toString());
  }

  void toApp(FIX::Message& message, const FIX::SessionID&) noexcept override {
    if (type_of(message) == FIX::MsgType_BusinessMessageReject) report("rejected", message.toString());
  }

  void fromAdmin(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    report("received", message.toString());
  }

  void fromApp(const FIX::Message& message, const FIX::SessionID&) noexcept override {
    report("received", message.toString());
  }

 private:
  void complete_logon(FIX::Message& logon) const {
    if (settings_.has("Username")) logon.setField(FIX::FIELD::Username, settings_.getString("Username"));
    if (settings_.has("Password")) logon.setField(FIX::FIELD::Password, settings_.getString("Password"));
    std::istringstream fields(settings_.has("LogonFields") ? settings_.getString("LogonFields") : "");
    for (std::string tag, value; std::getline(fields, tag, '=') && std::getline(fields, value, '|');) {
      int number = std::stoi(tag);
      if (FIX::Message::isHeaderField(number)) logon.getHeader().setField(number, value);
      else logon.setField(number, value);
    }
  }

  FIX::Dictionary settings_;
};

// Parsing with the session's dictionaries is what turns repeated tags into groups.
void send(FIX::Session& session, const std::string& fields) {
  const FIX::SessionID& id = session.getSessionID();
  const FIX::DataDictionaryProvider& provider = session.getDataDictionaryProvider();
  const FIX::DataDictionary& transport = provider.getSessionDataDictionary(id.getBeginString());
  const FIX::DataDictionary& application =
      id.isFIXT() ? provider.getApplicationDataDictionary(session.getSenderDefaultApplVerID()) : transport;
  FIX::Message message;
  // QuickFIX drops a group's last entry unless a field follows it. The real CheckSum is computed on sending.
  message.setString(fields + "10=000\x01", false, &transport, &application);
  session.send(message);
}

void obey(FIX::Session& session, const std::string& line) {
  size_t space = line.find(' ');
  std::string verb = line.substr(0, space);
  std::string argument = space == std::string::npos ? "" : unescaped(line.substr(space + 1));
  if (verb == "send") {
    send(session, argument);
  } else if (verb == "logon") {
    session.logon();
  } else if (verb == "logout") {
    session.logout();  // QuickFIX sends the Logout at its next tick, within a second.
  } else if (verb == "expect") {
    session.setNextTargetMsgSeqNum(std::stoi(argument));
  } else {
    throw std::invalid_argument("unknown command " + verb);
  }
}

FIX::SessionID session_of(const FIX::SessionSettings& settings, const std::string& sender) {
  for (const FIX::SessionID& id : settings.getSessions()) {
    if (id.getSenderCompID().getString() == sender) return id;
  }
  throw std::invalid_argument("no session has the SenderCompID " + sender);
}

[[noreturn]] void run(const std::string& path, const std::string& sender, int port) {
  FIX::SessionSettings given(path);
  FIX::SessionID id = session_of(given, sender);
  FIX::Dictionary options = given.get(id);
  if (options.has("SocketConnectHost1")) throw std::invalid_argument(path + " must name no failover host");
  options.setString(FIX::SOCKET_CONNECT_HOST, "127.0.0.1");
  options.setInt(FIX::SOCKET_CONNECT_PORT, port);
  options.setBool(FIX::USE_DATA_DICTIONARY, true);

  FIX::SessionSettings settings;
  settings.set(options);
  settings.set(id, options);
  Reporter reporter(options);
  FIX::FileStoreFactory store(settings);
  FIX::FileLogFactory log(settings);
  FIX::SocketInitiator initiator(reporter, store, settings, log);
  initiator.start();

  FIX::Session& session = *FIX::Session::lookupSession(id);
  for (std::string line; std::getline(std::cin, line);) {
    try {
      obey(session, line);
    } catch (const std::exception& error) {
      report("error", error.what());
    }
  }
  // Initiator::stop waits out a tick. The store and the log are flushed at every write, so nothing needs it.
  std::_Exit(EXIT_SUCCESS);
}

}  // namespace

int main(int argc, char** argv) {
  try {
    if (argc != 4) throw std::invalid_argument("usage: initiator SETTINGS SENDER PORT");
    run(argv[1], argv[2], std::stoi(argv[3]));
  } catch (const std::exception& error) {
    report("error", error.what());
    return EXIT_FAILURE;
  }
}

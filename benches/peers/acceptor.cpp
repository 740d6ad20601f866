// The yardstick: a QuickFIX acceptor that does no more than acknowledge each order, cancel and replace.
// It keeps a file store and no log. QuickFIX listens on every interface, so run it in a network namespace.

#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SessionSettings.h>
#include <quickfix/SocketAcceptor.h>

#include <sys/resource.h>
#include <sys/select.h>
#include <unistd.h>

#include <iostream>
#include <string>
#include <vector>

class Acknowledger : public FIX::NullApplication {
  unsigned long reports_ = 0;

  void fromApp(const FIX::Message& request, const FIX::SessionID& session) noexcept override {
    using namespace FIX::FIELD;
    const char type = request.getHeader().getField(MsgType)[0];
    const bool cancels = type == 'F';
    const std::string id = std::to_string(++reports_);
    FIX::Message report;
    report.getHeader().setField(MsgType, "8");
    report.setField(OrderID, id);
    report.setField(ExecID, id);
    report.setField(ExecType, cancels ? "4" : type == 'G' ? "5" : "0");
    report.setField(OrdStatus, cancels ? "4" : "0");
    for (int tag : {ClOrdID, Symbol, Side, OrderQty}) report.setField(tag, request.getField(tag));
    report.setField(LeavesQty, cancels ? "0" : request.getField(OrderQty));
    report.setField(CumQty, "0");
    report.setField(AvgPx, "0");
    FIX::Session::sendToTarget(report, session);
  }
};

// QuickFIX waits with select(), which takes only low descriptors, and each session's store opens four files. So the
// low ones are held while the stores open, and then given back for the sockets.
std::vector<int> hold_low_descriptors() {
  rlimit limit;
  getrlimit(RLIMIT_NOFILE, &limit);
  limit.rlim_cur = limit.rlim_max;
  setrlimit(RLIMIT_NOFILE, &limit);
  std::vector<int> held(FD_SETSIZE);
  for (int& descriptor : held) descriptor = dup(STDIN_FILENO);
  return held;
}

// Takes its settings file, says when it listens, and runs until its standard input closes.
int main(int, char** arguments) {
  FIX::SessionSettings settings(arguments[1]);
  FIX::FileStoreFactory store(settings);
  Acknowledger application;
  const std::vector<int> held = hold_low_descriptors();
  FIX::SocketAcceptor acceptor(application, store, settings);
  for (int descriptor : held) close(descriptor);
  acceptor.start();
  std::cout << "listening on 0.0.0.0:" << settings.get().getInt("SocketAcceptPort") << std::endl;
  std::cin.get();
}

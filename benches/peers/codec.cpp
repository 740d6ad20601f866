// QuickFIX reading an order or writing a report. It prints its name, a tab, and the nanoseconds that each took.

#include <quickfix/DataDictionary.h>
#include <quickfix/FixFields.h>
#include <quickfix/Message.h>

#include <chrono>
#include <iostream>
#include <stdexcept>
#include <string>

template <typename Work>
void repeat(Work is_right) {
  const int messages = 100000;
  const auto started = std::chrono::steady_clock::now();
  for (int count = 0; count < messages; ++count)
    if (!is_right()) throw std::logic_error("the result is wrong");
  const std::chrono::duration<double, std::nano> elapsed = std::chrono::steady_clock::now() - started;
  std::cout << "QuickFIX\t" << elapsed.count() / messages << std::endl;
}

void parse(const std::string& order, const FIX::DataDictionary& dictionary) {
  FIX::Message message;
  repeat([&] {
    message.setString(order, true, &dictionary, &dictionary);
    dictionary.validate(message);
    return message.getField(FIX::FIELD::Price) == "99.25";
  });
}

// QuickFIX sorts the fields, so its report has the others' length and CheckSum but not their order.
void encode(const std::string& expected) {
  using namespace FIX;
  const UtcTimeStamp now(9, 30, 0, 123, 2, 3, 2026);
  const int number = 123456, milliseconds = 3, check_sum_bytes = 7;
  const size_t check_sum_start = expected.size() - check_sum_bytes;
  Message report;
  std::string out;
  repeat([&] {
    Header& header = report.getHeader();
    header.setField(BeginString("FIX.4.4"));
    header.setField(MsgType("8"));
    header.setField(MsgSeqNum(number));
    header.setField(SenderCompID("XCHG"));
    header.setField(TargetCompID("LOAD"));
    header.setField(SendingTime(now, milliseconds));
    report.setField(OrderID(std::to_string(number)));
    report.setField(ClOrdID("order-123456"));
    report.setField(ExecID(std::to_string(number)));
    report.setField(ExecType('0'));
    report.setField(OrdStatus('0'));
    report.setField(Symbol("ACME"));
    report.setField(Side('1'));
    report.setField(OrderQty(100));
    report.setField(Price(99.25));
    report.setField(LeavesQty(100));
    report.setField(CumQty(0));
    report.setField(AvgPx(0));
    report.setField(TransactTime(now, milliseconds));
    return report.toString(out).compare(check_sum_start, out.npos, expected, check_sum_start, out.npos) == 0;
  });
}

// Takes `parse ORDER DICTIONARY` or `encode REPORT`.
int main(int, char** arguments) {
  if (std::string(arguments[1]) == "parse")
    parse(arguments[2], FIX::DataDictionary(std::string(arguments[3])));
  else
    encode(arguments[2]);
}

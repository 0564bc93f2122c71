// A client on real QuickFIX, with a file store. It sends each line of its input, such as 35=D|11=A1|..., and prints
// what reaches its application and what its engine rejects.
#include <quickfix/Application.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketInitiator.h>

#include <algorithm>
#include <cstdio>
#include <iostream>
#include <sstream>

struct Customer : FIX::NullApplication {
  void say(const std::string& what, std::string text = "") {
    std::replace(text.begin(), text.end(), '\x01', '|');
    std::puts((what + " " + text).c_str());
    std::fflush(stdout);
  }

  void onLogon(const FIX::SessionID&) override { say("logon"); }

  void toAdmin(FIX::Message& message, const FIX::SessionID&) override {
    if (message.getHeader().getField(FIX::FIELD::MsgType) == "3") say("rejects", message.toString());
  }

  void fromApp(const FIX::Message& message, const FIX::SessionID&) throw(
      FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue, FIX::UnsupportedMessageType) override {
    say("got", message.toString());
  }
};

int main(int, char** arguments) {
  const FIX::SessionSettings settings(arguments[1]);
  FIX::FileStoreFactory stores(settings);
  Customer customer;
  FIX::SocketInitiator engine(customer, stores, settings);
  engine.start();
  for (std::string line, field; std::getline(std::cin, line);) {
    FIX::Message message;
    for (std::istringstream fields(line); std::getline(fields, field, '|');) {
      const int tag = std::stoi(field);
      FIX::FieldMap& part = tag == FIX::FIELD::MsgType ? static_cast<FIX::FieldMap&>(message.getHeader()) : message;
      part.setField(tag, field.substr(field.find('=') + 1));
    }
    FIX::Session::sendToTarget(message, *settings.getSessions().begin());
  }
  engine.stop();
}

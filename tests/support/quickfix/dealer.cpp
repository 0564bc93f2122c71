// A broker on real QuickFIX that keeps a book and sends market data. It lists IBM, and offers 1000 at 160 to each order.
//   dealer SETTINGS.cfg [by-hand | N TAG VALUE]
// With by-hand nothing trades until a line on its input gives a quantity, to fill of the latest order.
// With N TAG VALUE it is broken: the Nth message that it sends has that value.
#include <quickfix/Application.h>
#include <quickfix/FileLog.h>
#include <quickfix/FileStore.h>
#include <quickfix/Session.h>
#include <quickfix/SocketAcceptor.h>

#include <arpa/inet.h>
#include <poll.h>
#include <sys/syscall.h>
#include <unistd.h>

#include <cstdio>
#include <iostream>
#include <map>
#include <memory>
#include <mutex>
#include <set>

extern "C" int bind(int socket, const sockaddr* address, socklen_t size) noexcept {  // on loopback only
  if (address->sa_family != AF_INET) return syscall(SYS_bind, socket, address, size);
  sockaddr_in loopback = *reinterpret_cast<const sockaddr_in*>(address);
  loopback.sin_addr.s_addr = htonl(INADDR_LOOPBACK);
  return syscall(SYS_bind, socket, &loopback, sizeof loopback);
}

namespace tag = FIX::FIELD;
using std::string;
using std::to_string;
using Fields = std::map<int, string>;

struct Order {
  string id, clOrdId, symbol, side, price;
  long quantity = 0, filled = 0;
  bool cancelled = false;
  long leaves() const { return cancelled ? 0 : quantity - filled; }
  string status() const { return cancelled ? "4" : !leaves() ? "2" : filled ? "1" : "0"; }
};

struct Dealer : FIX::NullApplication {
  FIX::SessionID session;
  std::mutex busy;
  std::map<string, std::shared_ptr<Order>> orders;
  std::shared_ptr<Order> latest;
  std::set<string> subscriptions;
  long ids = 0, sent = 0, brokenMessage = 0;
  int brokenTag = 0;
  string brokenValue;
  bool byHand = false;

  void damage(FIX::Message& message) {
    if (++sent != brokenMessage) return;
    (FIX::Message::isHeaderField(brokenTag) ? static_cast<FIX::FieldMap&>(message.getHeader()) : message)
        .setField(brokenTag, brokenValue);
  }
  void toAdmin(FIX::Message& message, const FIX::SessionID&) override { damage(message); }
  void toApp(FIX::Message& message, const FIX::SessionID&) throw(FIX::DoNotSend) override { damage(message); }

  void send(const string& type, const Fields& fields, const std::vector<FIX::Group>& entries = {}) {
    FIX::Message message;
    message.getHeader().setField(tag::MsgType, type);
    for (const auto& field : fields) message.setField(field.first, field.second);
    for (const auto& entry : entries) message.addGroup(entry);
    FIX::Session::sendToTarget(message, session);
  }

  void report(const Order& order, string type, Fields fields = {}) {
    if (session.getBeginString() == "FIX.4.2") {
      fields[tag::ExecTransType] = type == "I" ? "3" : "0";
      if (type == "F" || type == "I") type = order.status();
    }
    fields.insert({{tag::OrderID, order.id}, {tag::ClOrdID, order.clOrdId}, {tag::ExecID, "E" + to_string(++ids)},
                   {tag::ExecType, type}, {tag::OrdStatus, order.status()}, {tag::Symbol, order.symbol},
                   {tag::Side, order.side}, {tag::OrderQty, to_string(order.quantity)}, {tag::Price, order.price},
                   {tag::LeavesQty, to_string(order.leaves())}, {tag::CumQty, to_string(order.filled)},
                   {tag::AvgPx, order.filled ? "160" : "0"}});
    send("8", fields);
  }

  void fill(Order& order, long quantity) {
    order.filled += quantity;
    report(order, "F", {{tag::LastQty, to_string(quantity)}, {tag::LastPx, "160"}});
  }

  void enter(const FIX::Message& request) {
    auto order = std::make_shared<Order>();
    *order = {"O" + to_string(++ids), request.getField(tag::ClOrdID), request.getField(tag::Symbol),
              request.getField(tag::Side), request.getField(tag::Price), std::stol(request.getField(tag::OrderQty))};
    if (!orders.emplace(order->clOrdId, order).second)
      return report(*order, "8", {{tag::OrdStatus, "8"}, {tag::OrdRejReason, "6"}, {tag::LeavesQty, "0"}});
    report(*(latest = order), "0");
    if (!byHand && std::stod(order->price) >= 160) fill(*order, std::min(order->quantity, 1000L));
  }

  void change(const FIX::Message& request, bool cancels) {
    const string earlier = request.getField(tag::OrigClOrdID), id = request.getField(tag::ClOrdID);
    const auto order = orders.count(earlier) ? orders[earlier] : nullptr;
    if (!order || !order->leaves())
      return send("9", {{tag::OrderID, order ? order->id : "NONE"}, {tag::ClOrdID, id}, {tag::OrigClOrdID, earlier},
                        {tag::OrdStatus, order ? order->status() : "8"}, {tag::CxlRejResponseTo, cancels ? "1" : "2"},
                        {tag::CxlRejReason, order ? "0" : "1"}});
    orders[order->clOrdId = id] = order;
    if (!(order->cancelled = cancels)) order->quantity = std::stol(request.getField(tag::OrderQty));
    report(*order, cancels ? "4" : "5", {{tag::OrigClOrdID, earlier}});
  }

  void quote(const FIX::Message& request) {
    const string id = request.getField(tag::MDReqID), kind = request.getField(tag::SubscriptionRequestType);
    const string symbol = request.getGroupRef(1, tag::NoRelatedSym).getField(tag::Symbol);
    if (kind == "2") return void(subscriptions.erase(id));
    if (symbol != "IBM" || subscriptions.count(id))
      return send("Y", {{tag::MDReqID, id}, {tag::MDReqRejReason, symbol != "IBM" ? "0" : "1"}});
    std::vector<FIX::Group> entries;
    for (int at = 1; at <= request.groupCount(tag::NoMDEntryTypes); ++at) {
      const string side = request.getGroupRef(at, tag::NoMDEntryTypes).getField(tag::MDEntryType);
      entries.emplace_back(tag::NoMDEntries, tag::MDEntryType);
      for (const auto& field : Fields{{269, side}, {270, side == "0" ? "159" : "160"}, {271, "100"}})
        entries.back().setField(field.first, field.second);
    }
    send("W", {{tag::MDReqID, id}, {tag::Symbol, symbol}}, entries);
    if (kind == "1") subscriptions.insert(id);
  }

  void tick() {
    FIX::Group entry(tag::NoMDEntries, tag::MDUpdateAction, FIX::message_order(279, 269, 55, 270, 271, 0));
    for (const auto& field : Fields{{279, "1"}, {269, "0"}, {55, "IBM"}, {270, "159"}, {271, to_string(++ids)}})
      entry.setField(field.first, field.second);
    if (!FIX::Session::lookupSession(session)->isLoggedOn()) subscriptions.clear();
    for (const auto& id : subscriptions) send("X", {{tag::MDReqID, id}}, {entry});
  }

  void onCreate(const FIX::SessionID& created) override { session = created; }

  void fromAdmin(const FIX::Message& message, const FIX::SessionID&) throw(
      FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue, FIX::RejectLogon) override {
    std::lock_guard<std::mutex> held(busy);
    if (message.getHeader().getField(tag::MsgType) == "5") subscriptions.clear();
  }

  void fromApp(const FIX::Message& request, const FIX::SessionID&) throw(
      FIX::FieldNotFound, FIX::IncorrectDataFormat, FIX::IncorrectTagValue, FIX::UnsupportedMessageType) override {
    std::lock_guard<std::mutex> held(busy);
    const string type = request.getHeader().getField(tag::MsgType);
    if (type == "D") enter(request);
    else if (type == "F" || type == "G") change(request, type == "F");
    else if (type == "V") quote(request);
    else if (type != "H") throw FIX::UnsupportedMessageType();
    else if (!orders.count(request.getField(tag::ClOrdID))) throw FIX::IncorrectTagValue(tag::ClOrdID);
    else report(*orders[request.getField(tag::ClOrdID)], "I");
  }
};

int main(int count, char** arguments) {
  const FIX::SessionSettings settings(arguments[1]);
  FIX::FileStoreFactory stores(settings);
  FIX::FileLogFactory logs(settings);
  Dealer dealer;
  dealer.byHand = count == 3;
  if (count == 5) dealer.brokenMessage = atol(arguments[2]), dealer.brokenTag = atoi(arguments[3]), dealer.brokenValue = arguments[4];
  FIX::SocketAcceptor engine(dealer, stores, settings, logs);
  engine.start();
  std::puts("listening");
  std::fflush(stdout);
  for (pollfd input{0, POLLIN};;) {
    long quantity = 0;
    if (poll(&input, 1, 200) > 0 && !(std::cin >> quantity)) _exit(0);
    std::lock_guard<std::mutex> held(dealer.busy);
    quantity ? dealer.fill(*dealer.latest, quantity) : dealer.tick();
  }
}

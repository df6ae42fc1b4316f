// The network of tests/bench/fat-tree.toml in ns-3: UDP over point-to-point links, with global
// routing and without queue disciplines. Finding the routes is not timed.
//
//     ./fat_tree END_SECONDS

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <vector>

#include <ns3/inet-socket-address.h>
#include <ns3/internet-stack-helper.h>
#include <ns3/ipv4-address-helper.h>
#include <ns3/ipv4-global-routing-helper.h>
#include <ns3/point-to-point-helper.h>
#include <ns3/simulator.h>
#include <ns3/string.h>
#include <ns3/traffic-control-helper.h>
#include <ns3/udp-socket-factory.h>

using namespace ns3;

constexpr int K = 8, HALF = K / 2, HOSTS = K * HALF * HALF, PORT = 9;
// With the headers of UDP, IP and PPP, 1,030 bytes go on the wire.
constexpr int PAYLOAD_BYTES = 1000;

static unsigned long received = 0;

static void transmit(Ptr<Socket> socket) {
    socket->Send(Create<Packet>(PAYLOAD_BYTES));
    Simulator::Schedule(MicroSeconds(20), &transmit, socket);
}

static void receive(Ptr<Socket> socket) {
    while (socket->Recv()) received += 1;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        std::fputs("usage: fat_tree END_SECONDS\n", stderr);
        return 2;
    }
    NodeContainer host, edge, middle, core;
    host.Create(HOSTS);
    edge.Create(K * HALF);
    middle.Create(K * HALF);
    core.Create(HALF * HALF);
    InternetStackHelper stack;
    stack.SetIpv6StackInstall(false);
    stack.InstallAll();

    PointToPointHelper wire;
    wire.SetDeviceAttribute("DataRate", StringValue("10Gbps"));
    wire.SetChannelAttribute("Delay", StringValue("1us"));
    Ipv4AddressHelper subnets("10.0.0.0", "255.255.255.252");
    auto link = [&](Ptr<Node> lower, Ptr<Node> upper) {
        NetDeviceContainer ends = wire.Install(lower, upper);
        Ipv4Address address = subnets.Assign(ends).GetAddress(0);
        subnets.NewNetwork();
        TrafficControlHelper().Uninstall(ends);
        return address;
    };
    std::vector<Ipv4Address> addresses;
    for (int i = 0; i < HOSTS; i++) addresses.push_back(link(host.Get(i), edge.Get(i / HALF)));
    for (int i = 0; i < K * HALF; i++) {
        for (int j = 0; j < HALF; j++) {
            link(edge.Get(i), middle.Get(i / HALF * HALF + j));
            link(middle.Get(i), core.Get(i % HALF * HALF + j));
        }
    }
    Ipv4GlobalRoutingHelper::PopulateRoutingTables();

    for (int i = 0; i < HOSTS; i++) {
        Ptr<Socket> socket = Socket::CreateSocket(host.Get(i), UdpSocketFactory::GetTypeId());
        socket->Bind(InetSocketAddress(Ipv4Address::GetAny(), PORT));
        socket->Connect(InetSocketAddress(addresses[(i + HOSTS / 2) % HOSTS], PORT));
        socket->SetRecvCallback(MakeCallback(&receive));
        Simulator::ScheduleWithContext(host.Get(i)->GetId(), Seconds(0), &transmit, socket);
    }

    Simulator::Stop(Seconds(std::atof(argv[1])));
    auto started = std::chrono::steady_clock::now();
    Simulator::Run();
    std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - started;
    std::printf("{\"packets\": %lu, \"run_seconds\": %f}\n", received, seconds.count());
    Simulator::Destroy();
    return 0;
}

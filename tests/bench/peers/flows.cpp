// The flows of tests/bench/flows.toml in htsim, with its plainest queues and no logging. As there,
// acknowledgements cross the network too, and each direction of a flow keeps one random path.
//
//     ./flows END_SECONDS

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <map>
#include <random>
#include <utility>
#include <vector>

#include "eventlist.h"
#include "pipe.h"
#include "queue.h"
#include "tcp.h"

constexpr int K = 8, HALF = K / 2, HOSTS = K * HALF * HALF;
// Nodes are numbered: hosts, and then edge, middle and core switches.
constexpr int EDGE = HOSTS, MIDDLE = EDGE + K * HALF, CORE = MIDDLE + K * HALF;
constexpr int PACKET_BYTES = 1500, QUEUE_PACKETS = 250, WINDOW_PACKETS = 40;

static EventList events;
static unsigned long received = 0;

template <class End> struct Counting : End {
    using End::End;

    void receivePacket(Packet &packet) override {
        received += 1;
        End::receivePacket(packet);
    }
};

// A path between hosts of different pods. Links are made when a path first uses them.
static Route *path(int from, int to, PacketSink *end) {
    static std::map<std::pair<int, int>, std::pair<Queue *, Pipe *>> links;
    static std::mt19937 generator(1);
    int column = generator() % HALF, core = CORE + column * HALF + generator() % HALF;
    auto edge = [](int host) { return EDGE + host / HALF; };
    auto middle = [&](int host) { return MIDDLE + host / (HALF * HALF) * HALF + column; };
    std::vector<int> nodes = {from, edge(from), middle(from), core, middle(to), edge(to), to};
    auto route = new Route();
    for (size_t hop = 1; hop < nodes.size(); hop++) {
        auto &link = links[{nodes[hop - 1], nodes[hop]}];
        if (!link.first) {
            link.first = new Queue(speedFromGbps(10), QUEUE_PACKETS * PACKET_BYTES, events, nullptr);
            link.second = new Pipe(timeFromUs(1.0), events);
        }
        route->push_back(link.first);
        route->push_back(link.second);
    }
    route->push_back(end);
    return route;
}

int main(int argc, char **argv) {
    if (argc != 2) {
        std::fputs("usage: flows END_SECONDS\n", stderr);
        return 2;
    }
    events.setEndtime(timeFromSec(std::atof(argv[1])));
    Packet::set_packet_size(PACKET_BYTES);
    TcpRtxTimerScanner timeouts(timeFromMs(10), events);
    for (int from = 0; from < HOSTS; from++) {
        int to = (from + HOSTS / 2) % HOSTS;
        auto sender = new Counting<TcpSrc>(nullptr, nullptr, events);
        auto receiver = new Counting<TcpSink>();
        sender->_maxcwnd = WINDOW_PACKETS * PACKET_BYTES;
        timeouts.registerTcp(*sender);
        Route *out = path(from, to, receiver), *back = path(to, from, sender);
        sender->connect(*out, *back, *receiver, timeFromNs(10 * from));
    }

    auto started = std::chrono::steady_clock::now();
    while (events.doNextEvent()) {
    }
    std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - started;
    std::printf("{\"packets\": %lu, \"run_seconds\": %f}\n", received, seconds.count());
    return 0;
}

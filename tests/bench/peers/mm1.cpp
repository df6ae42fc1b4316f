// The queue of configs/mm1.toml in SystemC, with SC_METHOD, its fastest kind of process.
//
//     g++ -O3 -std=c++17 mm1.cpp -lsystemc -o mm1
//     ./mm1 END_SECONDS

#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <random>
#include <systemc>

using namespace sc_core;

constexpr double INTERARRIVAL = 1.0;
constexpr double SERVICE = 0.8;

static sc_time exponential(double mean) {
    static std::mt19937_64 generator(1);
    return sc_time(std::exponential_distribution<double>(1 / mean)(generator), SC_SEC);
}

// Jobs pass between modules by a plain call, which costs less than a signal or a FIFO.
struct Receiver : virtual sc_interface {
    virtual void receive(sc_time born) = 0;
};

struct Source : sc_module {
    sc_port<Receiver> out;

    SC_CTOR(Source) { SC_METHOD(emit); }

    void emit() {
        out->receive(sc_time_stamp());
        next_trigger(exponential(INTERARRIVAL));
    }
};

struct Server : sc_module, Receiver {
    sc_port<Receiver> out;
    std::deque<sc_time> jobs;
    sc_event served;

    SC_CTOR(Server) {
        SC_METHOD(depart);
        sensitive << served;
        dont_initialize();
    }

    void receive(sc_time born) override {
        jobs.push_back(born);
        if (jobs.size() == 1) served.notify(exponential(SERVICE));
    }

    void depart() {
        out->receive(jobs.front());
        jobs.pop_front();
        if (!jobs.empty()) served.notify(exponential(SERVICE));
    }
};

struct Sink : sc_module, Receiver {
    unsigned long jobs = 0;
    double sojourn = 0;

    SC_CTOR(Sink) {}

    void receive(sc_time born) override {
        jobs += 1;
        sojourn += (sc_time_stamp() - born).to_seconds();
    }
};

int sc_main(int argc, char **argv) {
    if (argc != 2) {
        std::fputs("usage: mm1 END_SECONDS\n", stderr);
        return 2;
    }
    sc_set_time_resolution(1, SC_NS);
    Source source("source");
    Server server("server");
    Sink sink("sink");
    source.out(server);
    server.out(sink);

    auto started = std::chrono::steady_clock::now();
    sc_start(std::atof(argv[1]), SC_SEC);
    std::chrono::duration<double> seconds = std::chrono::steady_clock::now() - started;
    std::printf("{\"jobs\": %lu, \"run_seconds\": %f, \"sojourn\": %f}\n", sink.jobs, seconds.count(),
                sink.sojourn / sink.jobs);
    return 0;
}

/* The Backpressure Collection Protocol. Sections (§) are those of "Routing Without Routes", IPSN 2010. */
#include "bcp.h"

#include <stdlib.h>
#include <string.h>

enum { HOLD_TIMER, BEACON_TIMER };
enum { DATA_PACKET = 1, NULL_PACKET = 2 };
enum { BEACON_BYTES = 2 };

/* Offsets in a data frame. */
enum {
    AT_BACKLOG = 4, AT_NEXT_BACKLOG = 6, AT_ORIGIN = 12, AT_HOPS = 14,
    AT_SEQUENCE = 15, AT_TYPE = 16, AT_INVITED = 18, AT_PAYLOAD = 20,
};

static uint16_t get16(const uint8_t *at) { return (uint16_t)(at[0] << 8 | at[1]); }

static uint32_t get32(const uint8_t *at) { return (uint32_t)get16(at) << 16 | get16(at + 2); }

static void put16(uint8_t *at, uint16_t value) {
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static void put32(uint8_t *at, uint32_t value) {
    put16(at, (uint16_t)(value >> 16));
    put16(at + 2, (uint16_t)value);
}

static bool in_flight(const struct node *n) { return n->flight.attempts > 0; }

int bcp_held(const struct node *n) { return n->waiting + in_flight(n); }

int bcp_backlog(const struct node *n) { return bcp_held(n) + n->virtual_queue; }

static struct packet take(struct node *n, int place) {
    struct packet p = n->queue[place];
    n->waiting--;
    memmove(n->queue + place, n->queue + place + 1, (size_t)(n->waiting - place) * sizeof p);
    return p;
}

/* §4.5: on overflow the oldest packet is discarded, but stays in the backlog as a number. */
static void enqueue(struct node *n, int place, struct packet p) {
    memmove(n->queue + place + 1, n->queue + place, (size_t)(n->waiting - place) * sizeof p);
    n->queue[place] = p;
    if (++n->waiting > n->config->queue) {
        take(n, 0);
        if (n->config->floating)
            n->virtual_queue++;
    }
}

/* §3.2, §4.5: the head of the line, or a null if the data queue is empty. */
static struct packet serve(struct node *n) {
    if (n->waiting > 0)
        return take(n, n->config->fifo ? 0 : n->waiting - 1);
    n->virtual_queue--;
    return (struct packet){.origin = (uint16_t)n->address, .sequence = n->null_sequence++, .type = NULL_PACKET};
}

/* §4.5: the sink filters out nulls. */
static void deliver(struct packet p) {
    if (p.type == DATA_PACKET)
        app_deliver(p.origin, p.payload);
}

static void arrive(struct node *n, struct packet p) {
    if (n->sink)
        deliver(p);
    else
        enqueue(n, n->waiting, p);
}

/* A new neighbour is taken to have a perfect link, of 1 ms a packet. */
static struct neighbour *find_or_add(struct node *n, int address) {
    for (int i = 0; i < n->neighbour_count; i++)
        if (n->neighbours[i].address == address)
            return &n->neighbours[i];
    n->neighbours = must_realloc(n->neighbours, (size_t)(n->neighbour_count + 1) * sizeof *n->neighbours);
    n->neighbours[n->neighbour_count] = (struct neighbour){.address = address, .etx = 1, .rate = 1000};
    return &n->neighbours[n->neighbour_count++];
}

/* §4.3: the exponentially weighted moving average. In this form, a sample equal to it changes no bit. */
static double ewma(const struct node *n, double old, double sample) {
    return old + (sample - old) * (100 - n->config->memory) / 100;
}

/* §3.1, equation 5. */
static double weight(const struct node *n, const struct neighbour *j) {
    return (bcp_backlog(n) - j->backlog - n->config->v * j->etx) * j->rate;
}

/* §4.1: the index of the neighbour with the greatest positive weight, or -1. */
static int choose(const struct node *n) {
    int best = -1;
    double greatest = 0;
    for (int i = 0; i < n->neighbour_count; i++) {
        double w = weight(n, &n->neighbours[i]);
        if (w > greatest) {
            best = i;
            greatest = w;
        }
    }
    return best;
}

/* §4.4: each attempt carries the backlog as it is now. */
static void attempt(struct node *n) {
    struct flight *f = &n->flight;
    f->attempts++;
    int backlog = bcp_backlog(n);
    uint8_t frame[DATA_BYTES] = {0};
    put16(frame + AT_BACKLOG, (uint16_t)(backlog < UINT16_MAX ? backlog : UINT16_MAX));
    put16(frame + AT_NEXT_BACKLOG, (uint16_t)f->to_backlog);
    put16(frame + AT_ORIGIN, f->packet.origin);
    frame[AT_HOPS] = f->packet.hops;
    frame[AT_SEQUENCE] = f->packet.sequence;
    frame[AT_TYPE] = f->packet.type;
    put16(frame + AT_INVITED, BROADCAST);
    put32(frame + AT_PAYLOAD, f->packet.payload);
    radio_send(n->neighbours[f->to].address, AM_DATA, frame, sizeof frame);
}

/* §4.1, §4.2: send on the greatest positive weight, or wait τ before computing the weights again. */
static void forward(struct node *n, int64_t now) {
    if (n->holding || in_flight(n) || bcp_backlog(n) == 0)
        return;
    int to = choose(n);
    if (to < 0) {
        n->holding = true;
        timer_start(HOLD_TIMER, n->config->hold);
        return;
    }
    n->flight = (struct flight){.packet = serve(n), .to = to, .to_backlog = n->neighbours[to].backlog, .started = now};
    attempt(n);
}

/* A node that sends no data, as a sink does not, would otherwise never be heard of. */
static void beacon(struct node *n) {
    timer_start(BEACON_TIMER, n->config->beacon);
    int backlog = bcp_backlog(n);
    if (n->beaconing || in_flight(n) || (n->config->idle_beacons && backlog > 0))
        return;
    uint8_t frame[BEACON_BYTES];
    put16(frame, (uint16_t)(backlog < UINT16_MAX ? backlog : UINT16_MAX));
    n->beaconing = true;
    radio_send(BROADCAST, AM_BEACON, frame, sizeof frame);
}

static bool same(struct packet a, struct packet b) {
    return a.origin == b.origin && a.sequence == b.sequence && a.hops == b.hops && a.type == b.type &&
           a.payload == b.payload;
}

/* A sender that misses the ack repeats its packet, so a repeat is dropped. */
static void accept(struct node *n, struct neighbour *sender, const uint8_t *frame) {
    struct packet p = {
        .origin = get16(frame + AT_ORIGIN), .hops = (uint8_t)(frame[AT_HOPS] + 1), .sequence = frame[AT_SEQUENCE],
        .type = frame[AT_TYPE], .payload = get32(frame + AT_PAYLOAD),
    };
    if (same(p, sender->last))
        return;
    sender->last = p;
    arrive(n, p);
}

/* §4.3: an ack gives a sample of ETX and of the rate. */
static void depart(struct node *n, int64_t now) {
    struct neighbour *j = &n->neighbours[n->flight.to];
    int64_t elapsed = now - n->flight.started;
    j->etx = ewma(n, j->etx, n->flight.attempts);
    j->rate = ewma(n, j->rate, 1e6 / (double)(elapsed > 0 ? elapsed : 1));
    n->flight.attempts = 0;
}

/* The link is penalised, and the packet becomes the next to be served. */
static void give_up(struct node *n) {
    struct neighbour *j = &n->neighbours[n->flight.to];
    j->etx = ewma(n, j->etx, 2 * n->flight.attempts);
    n->flight.attempts = 0;
    enqueue(n, n->config->fifo ? 0 : n->waiting, n->flight.packet);
}

void bcp_free(struct node *n) {
    free(n->queue);
    free(n->neighbours);
    *n = (struct node){0};
}

void bcp_boot(struct node *n, const struct config *config, int address, bool sink) {
    bcp_free(n);
    *n = (struct node){.config = config, .address = address, .sink = sink};
    /* One place more than the queue's size, as an arrival is added before the oldest is discarded. */
    n->queue = must_realloc(NULL, ((size_t)config->queue + 1) * sizeof *n->queue);
    beacon(n);
}

void bcp_submit(struct node *n, int64_t now, uint32_t payload) {
    arrive(n, (struct packet){
        .origin = (uint16_t)n->address, .sequence = n->data_sequence++, .type = DATA_PACKET, .payload = payload,
    });
    forward(n, now);
}

/* §4.4: every frame tells its sender's backlog, snooped ones too. */
void bcp_receive(struct node *n, int64_t now, int from, int dst, int am, const uint8_t *bytes, size_t length) {
    if (am == AM_BEACON && length >= BEACON_BYTES) {
        find_or_add(n, from)->backlog = get16(bytes);
    } else if (am == AM_DATA && length >= DATA_BYTES) {
        struct neighbour *sender = find_or_add(n, from);
        sender->backlog = get16(bytes + AT_BACKLOG);
        if (dst == n->address)
            accept(n, sender, bytes);
    }
    forward(n, now);
}

void bcp_done(struct node *n, int64_t now, bool acked) {
    if (n->beaconing) {
        n->beaconing = false;
        return;
    }
    if (!in_flight(n))
        return;
    if (acked) {
        depart(n, now);
    } else if (n->sink) {
        n->flight.attempts = 0;
        deliver(n->flight.packet);
    } else if (n->flight.attempts < n->config->attempts) {
        attempt(n);
    } else {
        give_up(n);
    }
    forward(n, now);
}

void bcp_timer(struct node *n, int64_t now, int timer) {
    if (timer == BEACON_TIMER) {
        beacon(n);
    } else {
        n->holding = false;
        forward(n, now);
    }
}

/* §5.4: the sink may move. A new one has no backlog, which draws the gradient towards it. */
void bcp_set_sink(struct node *n, bool sink) {
    bool promoted = sink && !n->sink;
    n->sink = sink;
    if (!promoted)
        return;
    while (n->waiting > 0)
        deliver(serve(n));
    n->virtual_queue = 0;
    beacon(n);
}

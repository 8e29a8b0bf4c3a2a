/*
 * BCP, from the paper and docs/protocols/bcp.md. Where they leave a choice it
 * differs from motecheck's reference on purpose: it averages in floating point,
 * decides in the step that brings a packet, takes the first of equal weights,
 * and does not rest after giving up.
 */
#include "bcp.h"

#include <stdlib.h>

int bcp_held(const struct node *n) { return n->count + (n->radio == ON_AIR_DATA); }

int bcp_backlog(const struct node *n) { return bcp_held(n) + n->floated; }

/* The floating queue (section 4.5). */

static struct packet *slot(struct node *n, int index) {
    return &n->ring[(n->oldest + index) % n->config->queue];
}

static struct packet take_oldest(struct node *n) {
    struct packet p = *slot(n, 0);
    n->oldest = (n->oldest + 1) % n->config->queue;
    n->count--;
    return p;
}

static void push(struct node *n, struct packet p) {
    if (n->count == n->config->queue) {
        take_oldest(n);
        n->floated += n->config->floating;
    }
    *slot(n, n->count++) = p;
}

static void put_back(struct node *n, struct packet p) {
    if (!n->config->fifo) {
        push(n, p);
    } else if (n->count == n->config->queue) {
        n->floated += n->config->floating; /* it is itself the oldest */
    } else {
        n->oldest = (n->oldest + n->config->queue - 1) % n->config->queue;
        n->count++;
        *slot(n, 0) = p;
    }
}

static struct packet head_of_line(struct node *n) {
    if (n->count > 0)
        return n->config->fifo ? take_oldest(n) : *slot(n, --n->count);
    n->floated--;
    return (struct packet){.origin = (uint16_t)n->address, .seq = n->null_seq++, .null = true};
}

/* Frames (section 4.4). */

static void put16(uint8_t *at, unsigned value) {
    at[0] = (uint8_t)(value >> 8);
    at[1] = (uint8_t)value;
}

static unsigned get16(const uint8_t *at) { return (unsigned)at[0] << 8 | at[1]; }

static void beacon(struct node *n) {
    timer_start(BEACON_TIMER, n->config->beacon);
    if (n->radio != IDLE || (n->config->idle_beacons && bcp_backlog(n) > 0))
        return;
    uint8_t bytes[2];
    put16(bytes, (unsigned)bcp_backlog(n));
    n->radio = ON_AIR_BEACON;
    radio_send(BROADCAST, AM_BEACON, bytes, sizeof bytes);
}

static void transmit(struct node *n) {
    uint8_t bytes[DATA_BYTES] = {0};
    n->radio = ON_AIR_DATA;
    n->attempts++;
    put16(bytes + 4, (unsigned)bcp_backlog(n));
    put16(bytes + 6, (unsigned)n->target_backlog);
    put16(bytes + 12, n->flight.origin);
    bytes[14] = n->flight.hops;
    bytes[15] = n->flight.seq;
    bytes[16] = n->flight.null ? 2 : 1;
    put16(bytes + 18, BROADCAST);
    put16(bytes + 20, n->flight.payload >> 16);
    put16(bytes + 22, n->flight.payload);
    radio_send(n->neighbours[n->target].address, AM_DATA, bytes, sizeof bytes);
}

/* Routing and forwarding (sections 4.1 to 4.3). */

static void forward(struct node *n, int64_t now) {
    if (n->radio != IDLE || bcp_backlog(n) == 0)
        return;
    double largest = 0;
    for (int i = 0; i < n->neighbour_count; i++) {
        const struct neighbour *j = &n->neighbours[i];
        double weight = (bcp_backlog(n) - j->backlog - n->config->v * j->etx) / j->micros;
        if (weight > largest) {
            largest = weight;
            n->target = i;
        }
    }
    if (largest <= 0) {
        timer_start(HOLD_TIMER, n->config->hold);
        return;
    }
    n->flight = head_of_line(n);
    n->target_backlog = n->neighbours[n->target].backlog;
    n->attempts = 0;
    n->first_attempt = now;
    transmit(n);
}

static void average(const struct node *n, double *estimate, double sample) {
    *estimate = (n->config->memory * *estimate + (100 - n->config->memory) * sample) / 100;
}

static void deliver(struct packet p) {
    if (!p.null)
        app_deliver(p.origin, p.payload);
}

static void arrive(struct node *n, int64_t now, struct packet p) {
    if (n->sink) {
        deliver(p);
    } else {
        push(n, p);
        forward(n, now);
    }
}

static struct neighbour *neighbour(struct node *n, int address) {
    for (int i = 0; i < n->neighbour_count; i++)
        if (n->neighbours[i].address == address)
            return &n->neighbours[i];
    n->neighbours = must_realloc(n->neighbours, (size_t)(n->neighbour_count + 1) * sizeof *n->neighbours);
    n->neighbours[n->neighbour_count] = (struct neighbour){.address = address, .etx = 1, .micros = 1000};
    return &n->neighbours[n->neighbour_count++];
}

static bool same(struct packet a, struct packet b) {
    return a.origin == b.origin && a.seq == b.seq && a.hops == b.hops && a.null == b.null && a.payload == b.payload;
}

void bcp_boot(struct node *n, const struct config *config, int address, bool sink) {
    bcp_free(n);
    *n = (struct node){.config = config, .address = address, .sink = sink};
    n->ring = must_realloc(NULL, (size_t)config->queue * sizeof *n->ring);
    beacon(n);
}

void bcp_free(struct node *n) {
    free(n->ring);
    free(n->neighbours);
    *n = (struct node){0};
}

void bcp_submit(struct node *n, int64_t now, uint32_t payload) {
    arrive(n, now, (struct packet){.origin = (uint16_t)n->address, .seq = n->seq++, .payload = payload});
}

void bcp_receive(struct node *n, int64_t now, int from, int dst, int am, const uint8_t *bytes, size_t length) {
    if (am == AM_BEACON && length == 2)
        neighbour(n, from)->backlog = (int)get16(bytes);
    if (am != AM_DATA || length < DATA_BYTES)
        return;
    struct neighbour *sender = neighbour(n, from);
    sender->backlog = (int)get16(bytes + 4);
    struct packet p = {
        .origin = (uint16_t)get16(bytes + 12), .hops = bytes[14], .seq = bytes[15], .null = bytes[16] == 2,
        .payload = (uint32_t)get16(bytes + 20) << 16 | get16(bytes + 22),
    };
    if (dst != n->address || (sender->has_last && same(sender->last, p)))
        return;
    sender->has_last = true;
    sender->last = p;
    p.hops++;
    arrive(n, now, p);
}

void bcp_done(struct node *n, int64_t now, bool acked) {
    if (n->radio == ON_AIR_DATA) {
        struct neighbour *target = &n->neighbours[n->target];
        bool last = n->attempts >= n->config->attempts;
        if (acked) {
            average(n, &target->etx, n->attempts);
            average(n, &target->micros, (double)(now - n->first_attempt));
        } else if (last) {
            average(n, &target->etx, 2 * n->attempts);
        }
        if (!acked && n->sink) {
            deliver(n->flight);
        } else if (!acked && last) {
            put_back(n, n->flight);
        } else if (!acked) {
            transmit(n);
            return;
        }
    }
    n->radio = IDLE;
    forward(n, now);
}

void bcp_timer(struct node *n, int64_t now, int timer) {
    if (timer == BEACON_TIMER)
        beacon(n);
    else
        forward(n, now);
}

void bcp_set_sink(struct node *n, bool sink) {
    n->sink = sink;
    if (!sink)
        return;
    while (n->count > 0)
        deliver(take_oldest(n));
    n->floated = 0;
    beacon(n);
}

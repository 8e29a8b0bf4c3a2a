/* One BCP node, with no I/O of its own: the part that would go on a mote. */
#ifndef BCP_H
#define BCP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { BROADCAST = 0xFFFF, AM_BEACON = 0x90, AM_DATA = 0x91, DATA_BYTES = 24 };

struct config {
    int v, queue, attempts, memory;
    bool fifo, floating, idle_beacons;
    int64_t hold, beacon; /* microseconds */
};

struct packet {
    uint32_t payload;
    uint16_t origin;
    uint8_t hops, sequence, type;
};

struct neighbour {
    int address, backlog;
    double etx, rate;   /* attempts a packet, and packets a second */
    struct packet last; /* the last one taken from it; of type 0 until then */
};

/* The one packet that stop-and-wait ARQ has outstanding (§4.3). */
struct flight {
    struct packet packet;
    int attempts;       /* 0 when nothing is in flight */
    int to, to_backlog; /* an index into neighbours, and its backlog when chosen */
    int64_t started;
};

/* All zeroes is a node that has not booted. */
struct node {
    const struct config *config;
    int address;
    bool sink;
    bool holding;         /* waiting out τ */
    bool beaconing;       /* a beacon is at the radio, ahead of any data */
    struct packet *queue; /* the data queue, oldest first */
    int waiting, virtual_queue;
    struct flight flight;
    struct neighbour *neighbours;
    int neighbour_count;
    uint8_t data_sequence, null_sequence;
};

/* What happens to a node. Times are in microseconds. */
void bcp_boot(struct node *n, const struct config *config, int address, bool sink);
void bcp_free(struct node *n);
void bcp_submit(struct node *n, int64_t now, uint32_t payload);
void bcp_receive(struct node *n, int64_t now, int from, int dst, int am, const uint8_t *bytes, size_t length);
void bcp_done(struct node *n, int64_t now, bool acked);
void bcp_timer(struct node *n, int64_t now, int timer);
void bcp_set_sink(struct node *n, bool sink);

/* The packets that a node holds, and those plus its virtual ones. */
int bcp_held(const struct node *n);
int bcp_backlog(const struct node *n);

/* What the platform provides. */
void radio_send(int dst, int am, const uint8_t *bytes, size_t length);
void timer_start(int timer, int64_t after);
void app_deliver(int origin, uint32_t payload);
void *must_realloc(void *old, size_t size);

#endif

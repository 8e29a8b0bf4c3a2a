/*
 * BCP, from sections 4.1 to 4.5 of the paper, on the line 0 - 1 - 2 with the
 * sink at 0. Where the paper is silent it follows docs/protocols/bcp.md.
 * bcp.sh compares its state count with motecheck's.
 *
 * Each step of the network is one d_step, and every variable is zero while it
 * is not in use, so that SPIN stores exactly the states of the protocol.
 */
#define N        3
#define V        1
#define QUEUE    2  /* places in the data queue */
#define ATTEMPTS 2
#define PACKETS  5
#define FAULTS   2  /* lost frames and lost acks together */

mtype = { DATA, BEACON, FRAME, ACK };

typedef Packet { byte origin, seq, hops, id; bool null };

/* What a node knows of a neighbour. ETX is in hundredths, time in microseconds. */
typedef Link { byte backlog; short etx = 100; short time = 1000; bool took; Packet last };

typedef Node {
	Packet data[QUEUE]; byte waiting, virtual;
	Packet flight; bool sending;
	byte next, nextBacklog, attempts;
	mtype radio; byte advertised;
	byte seq, nullSeq;
	Link link[N];
	byte unbounded  /* the specification: a queue that never discards */
};

Node node[N];
byte admitted, absorbed, faults = FAULTS;
bool closed[PACKETS];  /* delivered or discarded */

/* The node whose next frame has mishaps in store, and what each peer loses. */
byte unlucky = N;
mtype loses[N];

hidden Packet moving, blank;
hidden byte i, peer, acked;

#define sum(n)        (node[n].waiting + node[n].virtual + node[n].sending)
#define adjacent(n,p) (p == n + 1 || p == n - 1)
#define calm          (unlucky == N)

/* Equation 5 is gain / time, so weights are compared by cross-multiplying. */
#define gain(n,p)     (100 * (sum(n) - node[n].link[p].backlog) - V * node[n].link[p].etx)
#define beats(n,p,q)  (!adjacent(n,q) || gain(n,p) * node[n].link[q].time >= gain(n,q) * node[n].link[p].time)
#define chooses(n,p)  (calm && !node[n].radio && gain(n,p) > 0 && beats(n,p,0) && beats(n,p,1) && beats(n,p,2))
#define average(x,s)  x = (9 * x + (s)) / 10

#define same(a,b) (a.origin == b.origin && a.seq == b.seq && a.hops == b.hops && a.id == b.id && a.null == b.null)
inline copy(a, b) { a.origin = b.origin; a.seq = b.seq; a.hops = b.hops; a.id = b.id; a.null = b.null }
inline close(x) { if :: !x.null -> closed[x.id] = true :: else fi }

/* Section 4.5: a full queue discards its oldest packet into the virtual queue. */
inline push(n) {
	if
	:: node[n].waiting == QUEUE ->
		close(node[n].data[0]);
		for (i : 1 .. QUEUE - 1) { copy(node[n].data[i - 1], node[n].data[i]) };
		node[n].waiting--; node[n].virtual++
	:: else
	fi;
	copy(node[n].data[node[n].waiting], moving); node[n].waiting++
}

inline admit(n) {
	copy(moving, blank); moving.origin = n; moving.seq = node[n].seq; moving.id = admitted;
	node[n].seq++; admitted++; node[n].unbounded++;
	push(n)
}

inline attempt(n) { node[n].attempts++; node[n].radio = DATA; node[n].advertised = sum(n) }

/* Sections 3.2 and 4.5: the newest packet goes, or a null if none waits. */
inline serve(n, p) {
	if
	:: node[n].waiting > 0 ->
		node[n].waiting--;
		copy(node[n].flight, node[n].data[node[n].waiting]); copy(node[n].data[node[n].waiting], blank)
	:: else ->
		node[n].flight.origin = n; node[n].flight.seq = node[n].nullSeq; node[n].flight.null = true;
		node[n].nullSeq++; node[n].virtual--
	fi;
	node[n].sending = true; node[n].next = p; node[n].nextBacklog = node[n].link[p].backlog;
	attempt(n)
}

inline take(p, n) {
	if
	:: node[p].link[n].took && same(node[p].link[n].last, node[n].flight)
	:: else ->
		node[p].link[n].took = true; copy(node[p].link[n].last, node[n].flight);
		copy(moving, node[n].flight); moving.hops++;
		if
		:: p == 0 -> close(moving); absorbed++
		:: else -> node[p].unbounded++; push(p)
		fi
	fi
}

inline land(n) {
	copy(node[n].flight, blank); node[n].sending = false;
	node[n].next = 0; node[n].nextBacklog = 0; node[n].attempts = 0
}

/* Sections 4.3 and 4.4: neighbours snoop the backlog, and the sender retries. */
inline transmit(n) {
	acked = false;
	for (peer : 0 .. N - 1) {
		if
		:: adjacent(n, peer) && loses[peer] != FRAME ->
			if :: peer != 0 -> node[peer].link[n].backlog = node[n].advertised :: else fi;
			if :: node[n].radio == DATA && node[n].next == peer -> take(peer, n); acked = (loses[peer] != ACK) :: else fi
		:: else
		fi;
		loses[peer] = 0
	};
	unlucky = N; node[n].radio = 0; node[n].advertised = 0;
	if
	:: !node[n].sending
	:: acked ->
		average(node[n].link[node[n].next].etx, 100 * node[n].attempts);
		average(node[n].link[node[n].next].time, 1000 * node[n].attempts);
		node[n].unbounded--; land(n)
	:: node[n].sending && !acked && node[n].attempts == ATTEMPTS ->
		average(node[n].link[node[n].next].etx, 200 * ATTEMPTS);
		copy(moving, node[n].flight); land(n); push(n)
	:: else -> attempt(n)
	fi;
	assert(sum(1) == node[1].unbounded && sum(2) == node[2].unbounded)
}

/* An empty node beacons, if its neighbour p would learn something by it. */
#define beacons(n,p) (calm && !node[n].radio && sum(n) == 0 && node[p].link[n].backlog != 0)
#define sends(n)     (node[n].radio && (calm || unlucky == n))

/* Mishaps are dealt in rising order of peer, so that each set arises once. */
#define open(n,p)    (sends(n) && faults > 0 && !loses[p] && (p == 2 || !loses[2]))
#define awaits(n,p)  (open(n,p) && node[n].radio == DATA && node[n].next == p)
inline befall(n, p, what) { faults--; unlucky = n; loses[p] = what }

active proctype network() {
end:	do
	:: d_step { calm && admitted < PACKETS -> admit(1) }
	:: d_step { calm && admitted < PACKETS -> admit(2) }
	:: d_step { chooses(1, 0) -> serve(1, 0) }
	:: d_step { chooses(1, 2) -> serve(1, 2) }
	:: d_step { chooses(2, 1) -> serve(2, 1) }
	:: d_step { beacons(1, 2) -> node[1].radio = BEACON }
	:: d_step { beacons(2, 1) -> node[2].radio = BEACON }
	:: d_step { sends(1) -> transmit(1) }
	:: d_step { sends(2) -> transmit(2) }
	:: d_step { open(1, 0) -> befall(1, 0, FRAME) }
	:: d_step { open(1, 2) -> befall(1, 2, FRAME) }
	:: d_step { open(2, 1) -> befall(2, 1, FRAME) }
	:: d_step { awaits(1, 0) -> befall(1, 0, ACK) }
	:: d_step { awaits(1, 2) -> befall(1, 2, ACK) }
	:: d_step { awaits(2, 1) -> befall(2, 1, ACK) }
	od
}
